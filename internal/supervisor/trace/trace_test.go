package trace

import (
	"math"
	"strings"
	"testing"
	"time"

	"armd/internal/control"
	"armd/internal/kin"
	"armd/internal/motion"
	"armd/internal/safety"
)

// The text below is the format as released: columns may be added at its end, and nothing else may change.
func TestFormat(t *testing.T) {
	const want = `t,state,reason,cmd_1,cmd_2,act_1,act_2,sigma_min,limiter,x,y,z,mode,act_x,act_y,act_z,correction_1,correction_2
0,ready,,3.141592653589793,-1e-09,0,0,0.25,,0,0,0,manual,0,0,0,0,0
0.001,stopping,estop,3.141592653589793,0.1,3,0,0.25,joint_limit,0,0,1.5,auto,0,0.5,0,0,0.002
`
	var out strings.Builder
	w := NewWriter(&out, 2)
	w.Origin = time.Hour
	first := control.Status{Time: time.Hour, Phase: safety.Ready, Target: kin.Joints{math.Pi, -1e-9}, SigmaMin: 0.25}
	second := first
	second.Time, second.Phase, second.Mode = time.Hour+time.Millisecond, safety.Faulting, safety.Auto
	second.Cause.Reason, second.Report.Limit.Limiter = safety.EStop, motion.JointLimit
	second.Target[1], second.Actual[0], second.Pose.P.Z = 0.1, 3, 1.5
	second.ActualTool.Y, second.Correction[1] = 0.5, 0.002
	if w.Write(&first) != nil || w.Write(&second) != nil || w.Flush() != nil || out.String() != want {
		t.Errorf("the trace is\n%s", out.String())
	}
}
