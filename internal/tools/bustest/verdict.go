package bustest

import (
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
	"text/tabwriter"
	"time"

	"armd/internal/config"
	"armd/internal/drives/protocols"
)

// A Verdict says whether the cell's rate will hold in motion, and if not what would.
type Verdict struct {
	Holds   bool     `json:"holds"`
	Reasons []string `json:"reasons,omitempty"` // why not
	// Either of these would do by itself. One is 0 if it cannot help.
	SuggestedRate         float64 `json:"suggested_rate,omitempty"`
	SuggestedMissedMoving int     `json:"suggested_missed_moving,omitempty"`
}

// LinesShare is the most of a cycle that the GPIO lines may take.
const LinesShare = 0.25

var slowerRates = []int{1000, 500, 250, 200, 125, 100, 50}

// gapAt is the most cycles in a row that a bus would leave without fresh feedback, at some period. A steady delay
// makes no gap, but feedback that is as old as after one is no better.
func (b *BusResult) gapAt(period, measuredAt time.Duration) int {
	cycles := func(seconds float64, period time.Duration) int { return int(math.Ceil(seconds / period.Seconds())) }
	worst := b.RoundTrip.Max
	if b.LongestGap > 0 {
		worst = max(worst, (time.Duration(cycles(b.RoundTrip.P50, measuredAt)+b.LongestGap)*measuredAt - time.Microsecond).Seconds())
	}
	usual := cycles(b.RoundTrip.P50, period)
	gap := max(cycles(worst, period)-usual, usual-1)
	if b.Drops > 0 { // a slower loop brings no lost frame back
		gap = max(gap, b.LongestGap, 1)
	}
	return gap
}

// objections lists what would stop the arm at a period, with a setting of missed_moving.
func objections(cell *config.Cell, r *Result, period time.Duration, missedMoving int) (reasons []string) {
	for i := range r.Buses {
		switch b := &r.Buses[i]; {
		case b.RoundTrips == 0:
			reasons = append(reasons, b.Interface+" finished no round trip in time")
		case b.gapAt(period, cell.Period) > missedMoving:
			reasons = append(reasons, fmt.Sprintf("the feedback on %s can be %d cycles late, and missed_moving allows %d",
				b.Interface, b.gapAt(period, cell.Period), missedMoving))
		}
	}
	if missed := int(math.Round(r.Late / period.Seconds())); missed > cell.Safety.MissedCycles {
		reasons = append(reasons, fmt.Sprintf("this machine missed %d cycles in a row, and missed_cycles allows %d", missed, cell.Safety.MissedCycles))
	}
	if r.Lines != nil && r.Lines.P99 > LinesShare*period.Seconds() {
		reasons = append(reasons, fmt.Sprintf("the GPIO lines take %s, which is more than a quarter of a cycle", micros(r.Lines.P99)))
	}
	return reasons
}

func judge(cell *config.Cell, r *Result) Verdict {
	if r.Fault != "" {
		return Verdict{Reasons: []string{r.Fault}}
	}
	cfg := cell.Drives
	v := Verdict{Reasons: objections(cell, r, cfg.Period, cfg.MissedMoving)}
	if v.Holds = v.Reasons == nil; v.Holds {
		return v
	}
	// The arm moves unwatched for this long, which must stay well within the drives' watchdog.
	for missed := cfg.MissedMoving + 1; time.Duration(missed)*cfg.Period <= cfg.Watchdog/4 && v.SuggestedMissedMoving == 0; missed++ {
		if objections(cell, r, cfg.Period, missed-1) == nil { // with a cycle to spare
			v.SuggestedMissedMoving = missed
		}
	}
	for _, rate := range slowerRates {
		cfg.Period = time.Second / time.Duration(rate)
		if cfg.Period > cell.Period && protocols.Validate(&cfg) == nil && objections(cell, r, cfg.Period, cfg.MissedMoving) == nil {
			v.SuggestedRate = float64(rate)
			break
		}
	}
	return v
}

func micros(seconds float64) string { return fmt.Sprintf("%.0f µs", seconds*1e6) }

// Print writes the result for people.
func (r *Result) Print(w io.Writer) {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "BUS\tROUND TRIP\tP99\tMAX\tLONGEST GAP\tERROR FRAMES\tDROPS")
	for _, b := range r.Buses {
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%d cycles\t%d\t%d\n", b.Interface,
			micros(b.RoundTrip.P50), micros(b.RoundTrip.P99), micros(b.RoundTrip.Max), b.LongestGap, b.ErrorFrames, b.Drops)
	}
	table.Flush()
	if r.Lines != nil {
		fmt.Fprintf(w, "\nThe GPIO lines take %s a cycle (p99 %s, max %s).", micros(r.Lines.P50), micros(r.Lines.P99), micros(r.Lines.Max))
	}
	fmt.Fprintf(w, "\nThe loop woke at most %s late.\n", micros(r.Late))
	if r.Holds {
		fmt.Fprintf(w, "%.0f Hz will hold, going by these %.1f s.\n", r.Rate, r.Duration)
	}
}

// Err is nil if the rate will hold, and otherwise says why not, and what would.
func (r *Result) Err() error {
	if r.Holds {
		return nil
	}
	var ways []string
	if r.SuggestedRate != 0 {
		ways = append(ways, fmt.Sprintf(`rate = "%.0fHz" in [loop]`, r.SuggestedRate))
	}
	if r.SuggestedMissedMoving != 0 {
		ways = append(ways, fmt.Sprintf("missed_moving = %d in [drives]", r.SuggestedMissedMoving))
	}
	text := fmt.Sprintf("%.0f Hz will not hold: %s", r.Rate, strings.Join(r.Reasons, "; "))
	switch {
	case ways != nil:
		text += ": set " + strings.Join(ways, ", or ")
	case r.Fault == "":
		text += `: no rate would, so look at the adapter, and at what "armd check" says of this machine`
	}
	return errors.New(text)
}
