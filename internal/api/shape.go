package api

// A Link is one rigid part of the arm, as capsules.
type Link struct {
	Name     string    `json:"name" doc:"The link's name."`
	Tool     string    `json:"tool,omitempty" doc:"The link is there only while the tool of this name is in use"`
	Capsules []Capsule `json:"capsules" doc:"In the link's own frame, which the skeleton places"`
}

// A Capsule is every point within a radius of a segment.
type Capsule struct {
	From   [3]float64 `json:"from" doc:"One end of the segment"`
	To     [3]float64 `json:"to" doc:"The other end"`
	Radius float64    `json:"radius" doc:"In metres"`
}

// Clearance is where the arm is nearest to itself, or to a zone that applies to its links.
type Clearance struct {
	Distance float64   `json:"distance" doc:"Between the capsules, by the encoders. It is negative where they overlap."`
	Between  [2]string `json:"between" doc:"The names of two links, or of a link and then a zone."`
	Holding  []string  `json:"holding,omitempty" doc:"While the limiter is collision, the two names of the pair that holds the arm."`
}
