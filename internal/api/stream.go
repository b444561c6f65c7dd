package api

import (
	"armd/internal/format/spatial"
)

// The stream is a WebSocket of JSON text messages, each with a "type". docs/api.md describes them.
const (
	// StreamPath is where the stream is served.
	StreamPath = Prefix + "/stream"
	// StreamProtocol is its WebSocket subprotocol, which a client need not ask for.
	StreamProtocol = "armd.v1"
)

// The types of a Request.
const (
	TypeRun     = "run"     // run a script line to its end
	TypeHold    = "hold"    // run one for as long as its lease is renewed
	TypeRenew   = "renew"   // answer a beat, and so renew the lease
	TypeRelease = "release" // end the held line
	TypeServo   = "servo"   // the newest setpoint of a stream of them
	TypeStop    = "stop"    // stop the arm, whoever moves it
	TypeYield   = "yield"   // give up control
	TypePing    = "ping"    // ask for a reply, which shows how far behind the stream is
)

// The types of an Event.
const (
	TypeHello  = "hello"  // the first message
	TypeBeat   = "beat"   // the core's time, many times a second while a line is held
	TypeStatus = "status" // the status, with the arm's skeleton
	TypeState  = "state"  // the lean state of one cycle
	TypeReply  = "reply"  // how a request ended
)

// A Request is a message from a client to the daemon.
type Request struct {
	Type    string `json:"type" enum:"run,hold,renew,release,servo,stop,yield,ping" doc:"The kind of message."`
	ID      int64  `json:"id,omitempty" doc:"The client's own number, which the reply repeats"`
	Command string `json:"command,omitempty" doc:"run, hold: one script line"`
	Detach  bool   `json:"detach,omitempty" doc:"run: hand the program of a play or resume to the cell, so that it outlives this client; automatic mode only"`
	// Seen dates the request by the core's own clock, so no two clocks need agree on what is late.
	Seen float64 `json:"seen,omitempty" doc:"run, hold, renew, servo: the newest time that the client has received"`

	Position   spatial.Numbers     `json:"position,omitempty" doc:"servo: of the tool point in the world"`
	Rotation   []spatial.Numbers   `json:"rotation,omitempty" doc:"servo: as rows; without it or a quaternion, the orientation is kept"`
	Quaternion *spatial.Quaternion `json:"quaternion,omitempty" doc:"servo: the orientation, in place of a rotation."`
	Joints     spatial.Numbers     `json:"joints,omitempty" doc:"servo: joint values, in place of a pose"`
	Twist      spatial.Numbers     `json:"twist,omitempty" doc:"servo: the tool's velocity as x y z rx ry rz, in place of a pose"`
	Frame      string              `json:"frame,omitempty" doc:"servo: world or a user frame, or for a twist also tool; world if left out"`
	Gripper    *float64            `json:"gripper,omitempty" doc:"servo: the width between the fingers, with a setpoint for the arm or alone"`
	Time       *float64            `json:"time,omitempty" doc:"servo: when the setpoint holds, in seconds on the client's own clock; with it the arm follows by feed-forward"`
	Delay      float64             `json:"delay,omitempty" doc:"servo: follow timed setpoints this many seconds late, up to 0.5, and so overshoot less"`
}

// An Event is a message from the daemon to a client.
type Event struct {
	Type   string  `json:"type" enum:"hello,beat,status,state,reply" doc:"The kind of message."`
	Time   float64 `json:"time,omitempty" doc:"hello, beat, status, state: the core's time"`
	Client string  `json:"client,omitempty" doc:"hello: this client's id, as the status shows who has control"`

	Status   *Status   `json:"status,omitempty" doc:"status: the whole status."`
	Skeleton *Skeleton `json:"skeleton,omitempty" doc:"status: where the encoders put the arm"`
	*State

	ID    int64    `json:"id,omitempty" doc:"reply: that of the request"`
	Error *Problem `json:"error,omitempty" doc:"reply: why the request failed"`
	Result
}

// A State is the little that a control loop needs of one cycle.
type State struct {
	State    string    `json:"state,omitempty" enum:"starting,disabled,ready,moving,stopping,fault" doc:"state: as in the status"`
	Limiter  string    `json:"limiter,omitempty" doc:"state: what holds the motion back, if anything does"`
	Q        []float64 `json:"q,omitempty" doc:"state: the encoders"`
	Velocity []float64 `json:"velocity,omitempty" doc:"state: the joints' measured speeds"`
	Torque   []float64 `json:"torque,omitempty" doc:"state: their torques, if every joint's drive reports it"`
	Target   []float64 `json:"target,omitempty" doc:"state: the joint targets"`
	Gripper  *float64  `json:"gripper,omitempty" doc:"state: the measured width between the fingers, if there is a gripper"`
}
