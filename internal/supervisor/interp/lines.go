package interp

import (
	"armd/internal/api"
	"armd/internal/script"
)

func stateLines() []Row {
	return []Row{
		verb(script.Enable, script.StateGroup, "Power the drives and release the brakes",
			traits{access: moves, powers: true}, (*Job).enable),
		verb(script.Disable, script.StateGroup, "Brake, engage the brakes and remove power",
			traits{access: stops, effect: movesUnplanned, send: (*Job).sendDisable}, (*Job).stop),
		verb(script.Reset, script.StateGroup, "Clear a fault whose cause is gone",
			traits{access: changes, powers: true}, (*Job).reset),
		verb(script.Stop, script.StateGroup, "Brake on the path and end whatever is running",
			traits{access: stops, effect: movesUnplanned, send: (*Job).sendStop}, (*Job).stop),
		verb(script.Pause, script.StateGroup, "Brake on the path, and keep the move or program for resume",
			traits{access: stops, send: (*Job).sendPause}, (*Job).pause),
		verb(script.Resume, script.StateGroup, "Go on with a paused move, or a paused or interrupted program",
			traits{access: moves}, (*Job).resume),
		verb(script.Where, script.StateGroup, "Print the joint values and the tool's pose",
			traits{access: looks}, (*Job).where),
		row(script.Form{
			Name: "mode", Group: script.StateGroup, Parse: script.ParseMode,
			Summary:  "Choose manual or automatic mode, where no key is wired",
			Usage:    []string{"mode manual|auto"},
			Examples: []string{"mode auto"},
		}, does(traits{access: changes}, nil, (*Job).setMode)),
		row(script.Form{
			Name: "override", Group: script.StateGroup, Parse: script.ParseOverride,
			Summary:  "Scale the speed of all motion, also in mid-motion",
			Usage:    []string{"override PERCENT"},
			Examples: []string{"override 25%"},
		}, does(traits{access: changes}, nil, (*Job).override)),
	}
}

func motionLines() []Row {
	steering := traits{access: moves, effect: movesUnplanned, steers: true}
	move := meaning[script.Move]{traits{access: moves}, (*checker).move, (*rehearsal).oneMove, (*Job).move}.handler()
	return []Row{
		row(script.Form{
			Name: "jog", Group: script.MotionGroup, Parse: script.ParseJog,
			Summary: "Move joints or the tool at a speed, for a time or by a step",
			Usage: []string{
				"jog joint JOINT SPEED [JOINT SPEED]... [for TIME | by STEP]",
				"jog world|tool|FRAME x|y|z|rx|ry|rz SPEED [AXIS SPEED]... [for TIME | by STEP]",
				"jog cylinder r|theta|z SPEED [AXIS SPEED]... [for TIME | by STEP]",
				"jog elbow SPEED [for TIME | by STEP]",
			},
			Examples: []string{
				"jog joint 2 -10deg/s for 1.5s", "jog world z -50mm/s for 1s", "jog tool x 20mm/s y 20mm/s for 1s",
				"jog cylinder theta 5deg/s for 1s", "jog world z 50mm/s by 1mm",
			},
		}, does(steering, (*checker).jog, (*Job).jog)),
		row(script.Form{
			Name: "servo", Group: script.MotionGroup, Parse: script.ParseServo,
			Summary:  "Track a Cartesian setpoint with closed-loop IK",
			Usage:    []string{"servo X Y Z [ROLL PITCH YAW] [frame=FRAME]", "servo POINT"},
			Examples: []string{"servo 0.6 0.1 0.3", "servo 600mm 100mm 300mm 180deg 0 0"},
		}, does(steering, (*checker).servo, (*Job).servo)),
		row(script.Form{
			Name: "movej", Group: script.MotionGroup, Parse: script.ParseJointMove,
			Summary: "Move all joints together to joint values, a pose or a point",
			Usage: []string{
				"movej Q1 Q2... [speed=SPEED] [blend=RADIUS]",
				"movej pose X Y Z [ROLL PITCH YAW] [config=LABEL] [frame=FRAME] [speed=SPEED] [blend=RADIUS]",
				"movej POINT [offset X Y Z [ROLL PITCH YAW] [frame=FRAME|tool]] [speed=SPEED] [blend=RADIUS]",
			},
			Examples: []string{"movej 0 -90deg 90deg 0 90deg 0 speed=50%", "movej pose 0.6 0.2 0.3 180deg 0 0", "movej pick"},
		}, move),
		row(script.Form{
			Name: "movel", Group: script.MotionGroup, Parse: script.ParseLinearMove,
			Summary: "Move the tool along a straight line",
			Usage: []string{
				"movel X Y Z [ROLL PITCH YAW] [frame=FRAME] [speed=SPEED] [blend=RADIUS]",
				"movel POINT [offset X Y Z [ROLL PITCH YAW] [frame=FRAME|tool]] [speed=SPEED] [blend=RADIUS]",
				"movel by X Y Z [ROLL PITCH YAW] [frame=FRAME|tool] [speed=SPEED] [blend=RADIUS]",
			},
			Examples: []string{"movel 0.6 0.2 0.3 speed=250mm/s blend=20mm", "movel pick", "movel pick offset 0 0 50mm", "movel by 0 0 -20mm frame=tool"},
		}, move),
		row(script.Form{
			Name: "movec", Group: script.MotionGroup, Parse: script.ParseArcMove,
			Summary:  "Move the tool along an arc through one pose or point to another",
			Usage:    []string{"movec VIA to END [angle=ANGLE] [frame=FRAME] [speed=SPEED] [blend=RADIUS]"},
			Examples: []string{"movec above_part to pick", "movec 0.7 0.1 0.3 to 0.6 0.2 0.3"},
		}, move),
		row(script.Form{
			Name: "follow", Group: script.MotionGroup, Parse: script.ParseFollow,
			Summary:  "Run the timed joint trajectory in a CSV file",
			Usage:    []string{"follow FILE [retime]"},
			Examples: []string{"follow path.csv", "follow path.csv retime"},
		}, does(traits{access: moves, effect: movesUnplanned}, (*checker).trajectory, (*Job).trajectory)),
		row(script.Form{
			Name: "stream", Group: script.MotionGroup, Parse: script.ParseStream,
			Summary:  "Send the rows of a CSV file as setpoints, each at its time",
			Usage:    []string{"stream FILE [delay=TIME] [jitter=PERCENT]"},
			Examples: []string{"stream path.csv", "stream path.csv delay=50ms jitter=40%"},
		}, does(traits{access: moves, effect: movesUnplanned}, (*checker).stream, (*Job).stream)),
	}
}

func teachingLines() []Row {
	edits := traits{access: changes, effect: changesStore}
	list, show := does(traits{access: looks}, nil, (*Job).list), does(traits{access: looks}, nil, (*Job).show)
	rename, remove := does(edits, (*checker).rename, (*Job).rename), does(edits, nil, (*Job).delete)
	define, fit := does(edits, (*checker).define, (*Job).define), does(edits, (*checker).fit, (*Job).fit)
	return []Row{
		row(script.Form{
			Name: "teach", Group: script.TeachingGroup, Parse: script.ParseTeach,
			Summary:  "Store where the arm is as a named point",
			Usage:    []string{"teach NAME [frame=FRAME]"},
			Examples: []string{"teach pick", "teach corner frame=pallet"},
		}, does(edits, (*checker).teach, (*Job).teach)),
		row(script.Form{
			Name: "point", Group: script.TeachingGroup, Parse: script.ParseStored(script.Point),
			Summary:  "List, show, rename, delete or mend taught points",
			Usage:    []string{"point list", "point show|delete NAME", "point rename OLD NEW", "point keep pose|joints NAME|all"},
			Examples: []string{"point list", "point rename pick pick_left", "point keep pose all"},
		}, list, show, rename, remove, does(edits, nil, (*Job).keepPart)),
		row(script.Form{
			Name: "tool", Group: script.TeachingGroup, Parse: script.ParseStored(script.Tool),
			Summary: "Select, define or teach a tool",
			Usage: []string{
				"tool NAME|default", "tool set NAME X Y Z [ROLL PITCH YAW]", "tool teach NAME POINT POINT POINT POINT...",
				"tool list", "tool show|delete NAME", "tool rename OLD NEW",
			},
			Examples: []string{"tool set gripper 0 0 120mm", "tool gripper", "tool teach probe t1 t2 t3 t4"},
		},
			list, show, rename, remove, define, fit,
			meaning[script.UseTool]{traits{access: changes}, (*checker).useTool, (*rehearsal).useTool, (*Job).selectTool}.handler(),
		),
		row(script.Form{
			Name: "frame", Group: script.TeachingGroup, Parse: script.ParseStored(script.Frame),
			Summary: "Define or teach a user frame",
			Usage: []string{
				"frame set NAME X Y Z [ROLL PITCH YAW]", "frame teach NAME ORIGIN ON_X_AXIS IN_XY_PLANE",
				"frame list", "frame show|delete NAME", "frame rename OLD NEW",
			},
			Examples: []string{"frame set table 500mm 0 0 0 0 30deg", "frame teach pallet corner along across"},
		}, list, show, rename, remove, define, fit),
		row(script.Form{
			Name: "program", Group: script.TeachingGroup, Parse: script.ParseStored(script.Program),
			Summary:  "List, show, check, rename or delete stored programs",
			Usage:    []string{"program list", "program show|check|delete NAME", "program rename OLD NEW", "program abandon"},
			Examples: []string{"program list", "program check palletise"},
		}, list, show, rename, remove, does(traits{access: looks}, nil, (*Job).checkProgram), does(traits{access: changes}, nil, (*Job).abandon)),
	}
}

func flowLines() []Row {
	return []Row{
		row(script.Form{
			Name: "play", Group: script.FlowGroup, Parse: script.ParsePlay,
			Summary:  "Check a stored program, then run it",
			Usage:    []string{"play PROGRAM [from=LINE]"},
			Examples: []string{"play palletise", "play palletise from=12"},
		}, meaning[script.Play]{traits{access: moves, structural: true}, (*checker).play, (*rehearsal).play, (*Job).play}.handler()),
		row(script.Form{
			Name: "step", Group: script.FlowGroup, Parse: script.ParseStep,
			Summary:  "Run a program's first line, or the paused program's next",
			Usage:    []string{"step [PROGRAM]"},
			Examples: []string{"step palletise", "step"},
		}, does(traits{access: moves, structural: true}, (*checker).step, (*Job).step)),
		row(script.Form{
			Name: "wait", Group: script.FlowGroup, Parse: script.ParseWait,
			Summary:  "Wait for a time, for an input, or until the arm is at rest",
			Usage:    []string{"wait [TIME]", "wait input NAME on|off [timeout=TIME]"},
			Examples: []string{"wait 500ms", "wait", "wait input part on timeout=5s"},
		},
			does(traits{access: looks}, nil, (*Job).wait),
			does(traits{access: looks}, nil, (*Job).awaitRest),
			does(traits{access: looks}, (*checker).waitInput, (*Job).awaitInput),
		),
		row(script.Form{
			Name: "output", Group: script.FlowGroup, Parse: script.ParseOutput,
			Summary:  "Set a general output",
			Usage:    []string{"output NAME on|off"},
			Examples: []string{"output gripper on"},
		}, does(traits{access: moves}, (*checker).output, (*Job).setOutput)),
		row(script.Form{
			Name: "expect", Group: script.FlowGroup, Parse: script.ParseExpect,
			Summary:  "Fail unless the arm is in a state",
			Usage:    []string{"expect STATE [REASON]"},
			Examples: []string{"expect ready", "expect fault estop"},
		}, does(traits{access: looks}, (*checker).expect, (*Job).expect)),
	}
}

func commissioningLines() []Row {
	return []Row{
		verb(script.Home, script.CommissionGroup, "Home the joints in the cell's order",
			traits{access: moves, effect: movesUnplanned}, (*Job).home),
		row(script.Form{
			Name: "master", Group: script.CommissionGroup, Parse: script.ParseMaster,
			Summary:  "Declare that the arm stands at its marked pose, and store the offsets",
			Usage:    []string{"master [Q1 Q2...]"},
			Examples: []string{"master", "master 0 -90deg 0 -90deg 0 0"},
		}, does(traits{access: changes, effect: movesUnplanned}, (*checker).master, (*Job).master)),
		row(script.Form{
			Name: "probe", Group: script.CommissionGroup, Parse: script.ParseProbe,
			Summary:  "Move each joint a little and back, to show a wrong sign or gear ratio",
			Usage:    []string{"probe [JOINT]"},
			Examples: []string{"probe", "probe 3"},
		}, does(traits{access: moves}, nil, (*Job).probe)),
	}
}

func simulationLines() []Row {
	return []Row{
		row(script.Form{
			Name: "sim", Group: script.SimulationGroup, Parse: script.ParseSim(simVerbs()),
			Summary: "Work the simulated cell's switches, or break something in it",
			Usage: []string{
				"sim estop|enabling on|off", "sim door open|closed", "sim key manual|auto", "sim reset on|off",
				"sim input NAME on|off", "sim drive JOINT mute|unmute|fault|reboot|jam|free", "sim drive JOINT jump STEP",
				"sim bus off|on", "sim bus drop PERCENT", "sim host stall TIME",
				"sim push FX FY FZ for TIME", "sim load MASS", "sim object WIDTH|none",
			},
			Examples: []string{"sim estop on", "sim drive 3 jump 10deg", "sim bus drop 1%", "sim host stall 20ms"},
		},
			does(traits{access: simulates}, checkSimulation[script.SimSwitch], simulate[script.SimSwitch]),
			does(traits{access: simulates}, checkSimulation[script.SimFault], simulate[script.SimFault]),
			does(traits{access: simulates}, checkSimulation[script.SimStall], simulate[script.SimStall]),
			does(traits{access: simulates}, checkSimulation[script.SimPush], simulate[script.SimPush]),
			does(traits{access: simulates}, checkSimulation[script.SimLoad], simulate[script.SimLoad]),
			does(traits{access: simulates}, checkSimulation[script.SimObject], simulate[script.SimObject]),
		),
	}
}

// wrappers handle the statements that the parser makes by itself.
func wrappers() []*handler {
	return []*handler{
		does(traits{access: looks}, nil, func(_ *Job, line script.Malformed) error { return api.Coded(api.CodeSyntax, line.Err) }),
	}
}
