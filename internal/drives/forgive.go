package drives

// Forgive makes a rack that has Failed ready again without taking its torque, and reports whether it could. It can
// if all that went wrong is that frames were lost for a time, and every drive has gone on following and is heard again.
func (r *Rack) Forgive() bool {
	for j := range r.axes {
		a := &r.axes[j]
		if a.stage != on || a.State != Following || !a.trusted() || a.Failed() && a.problem.Code != FeedbackLost {
			return false
		}
	}
	for b := range r.lines {
		if r.lines[b].Problem.Code == SecondMaster {
			return false
		}
	}
	for j := range r.axes {
		r.axes[j].problem = Problem{}
	}
	for b := range r.lines {
		r.lines[b].Problem, r.lines[b].refused = Problem{}, 0
	}
	r.phase, r.problem = Ready, Problem{}
	return true
}
