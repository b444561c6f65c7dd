package script

// A Group is a heading under which help lists commands.
type Group string

// The groups of commands.
const (
	StateGroup      Group = "state"
	MotionGroup     Group = "motion"
	TeachingGroup   Group = "teaching"
	FlowGroup       Group = "flow"
	CommissionGroup Group = "commissioning"
	SimulationGroup Group = "simulation"
)

// A Command describes the lines that start with one word.
type Command struct {
	Name     string
	Group    Group
	Summary  string
	Usage    []string // each form of the line
	Examples []string // whole lines

	parse func(*words) Statement
}

// Commands lists every line of the language, for the parser, the command line
// and help. The prefix "try" and the block "repeat" … "end" wrap these lines.
var Commands = []Command{
	verb(Enable, StateGroup, "Power the drives and release the brakes"),
	verb(Disable, StateGroup, "Brake, engage the brakes and remove power"),
	verb(Reset, StateGroup, "Clear a fault whose cause is gone"),
	verb(Stop, StateGroup, "Brake on the path and end whatever is running"),
	verb(Pause, StateGroup, "Brake on the path, and keep the move or program for resume"),
	verb(Resume, StateGroup, "Go on with a paused move or program"),
	verb(Where, StateGroup, "Print the joint values and the tool's pose"),
	{
		"mode", StateGroup, "Choose manual or automatic mode, where no key is wired",
		[]string{"mode manual|auto"}, []string{"mode auto"}, parseMode,
	},
	{
		"override", StateGroup, "Scale the speed of all motion, also in mid-motion",
		[]string{"override PERCENT"}, []string{"override 25%"}, parseOverride,
	},
	{
		"jog", MotionGroup, "Move joints or the tool at a speed, for a time or by a step",
		[]string{
			"jog joint JOINT SPEED [JOINT SPEED]... [for TIME | by STEP]",
			"jog world|tool|FRAME x|y|z|rx|ry|rz SPEED [AXIS SPEED]... [for TIME | by STEP]",
			"jog cylinder r|theta|z SPEED [AXIS SPEED]... [for TIME | by STEP]",
			"jog elbow SPEED [for TIME | by STEP]",
		},
		[]string{
			"jog joint 2 -10deg/s for 1.5s", "jog world z -50mm/s for 1s", "jog tool x 20mm/s y 20mm/s for 1s",
			"jog cylinder theta 5deg/s for 1s", "jog world z 50mm/s by 1mm",
		},
		parseJog,
	},
	{
		"servo", MotionGroup, "Track a Cartesian setpoint with closed-loop IK",
		[]string{"servo X Y Z [ROLL PITCH YAW] [frame=FRAME]", "servo POINT"},
		[]string{"servo 0.6 0.1 0.3", "servo 600mm 100mm 300mm 180deg 0 0"}, parseServo,
	},
	{
		"movej", MotionGroup, "Move all joints together to joint values, a pose or a point",
		[]string{
			"movej Q1 Q2... [speed=SPEED] [blend=RADIUS]",
			"movej pose X Y Z [ROLL PITCH YAW] [config=LABEL] [frame=FRAME] [speed=SPEED] [blend=RADIUS]",
			"movej POINT [speed=SPEED] [blend=RADIUS]",
		},
		[]string{"movej 0 -90deg 90deg 0 90deg 0 speed=50%", "movej pose 0.6 0.2 0.3 180deg 0 0", "movej pick"},
		parseJointMove,
	},
	{
		"movel", MotionGroup, "Move the tool along a straight line",
		[]string{
			"movel X Y Z [ROLL PITCH YAW] [frame=FRAME] [speed=SPEED] [blend=RADIUS]",
			"movel POINT [speed=SPEED] [blend=RADIUS]",
		},
		[]string{"movel 0.6 0.2 0.3 speed=250mm/s blend=20mm", "movel pick"}, parseLinearMove,
	},
	{
		"movec", MotionGroup, "Move the tool along an arc through one pose or point to another",
		[]string{"movec VIA to END [frame=FRAME] [speed=SPEED] [blend=RADIUS]"},
		[]string{"movec above_part to pick", "movec 0.7 0.1 0.3 to 0.6 0.2 0.3"}, parseArcMove,
	},
	{
		"teach", TeachingGroup, "Store where the arm is as a named point",
		[]string{"teach NAME"}, []string{"teach pick"}, parseTeach,
	},
	{
		"point", TeachingGroup, "List, show, rename or delete taught points",
		[]string{"point list", "point show|delete NAME", "point rename OLD NEW"},
		[]string{"point list", "point rename pick pick_left"}, parseStored(Point),
	},
	{
		"tool", TeachingGroup, "Select, define or teach a tool",
		[]string{
			"tool NAME|default", "tool set NAME X Y Z [ROLL PITCH YAW]", "tool teach NAME POINT POINT POINT POINT...",
			"tool list", "tool show|delete NAME", "tool rename OLD NEW",
		},
		[]string{"tool set gripper 0 0 120mm", "tool gripper", "tool teach probe t1 t2 t3 t4"}, parseStored(Tool),
	},
	{
		"frame", TeachingGroup, "Define or teach a user frame",
		[]string{
			"frame set NAME X Y Z [ROLL PITCH YAW]", "frame teach NAME ORIGIN ON_X_AXIS IN_XY_PLANE",
			"frame list", "frame show|delete NAME", "frame rename OLD NEW",
		},
		[]string{"frame set table 500mm 0 0 0 0 30deg", "frame teach pallet corner along across"}, parseStored(Frame),
	},
	{
		"program", TeachingGroup, "List, show, check, rename or delete stored programs",
		[]string{"program list", "program show|check|delete NAME", "program rename OLD NEW"},
		[]string{"program list", "program check palletise"}, parseStored(Program),
	},
	{
		"play", FlowGroup, "Check a stored program, then run it",
		[]string{"play PROGRAM"}, []string{"play palletise"}, parsePlay,
	},
	{
		"step", FlowGroup, "Run a program's first line, or the paused program's next",
		[]string{"step [PROGRAM]"}, []string{"step palletise", "step"}, parseStep,
	},
	{
		"wait", FlowGroup, "Wait for a time, for an input, or until the arm is at rest",
		[]string{"wait [TIME]", "wait input NAME on|off [timeout=TIME]"},
		[]string{"wait 500ms", "wait", "wait input part on timeout=5s"}, parseWait,
	},
	{
		"output", FlowGroup, "Set a general output",
		[]string{"output NAME on|off"}, []string{"output gripper on"}, parseOutput,
	},
	{
		"expect", FlowGroup, "Fail unless the arm is in a state",
		[]string{"expect STATE [REASON]"}, []string{"expect ready", "expect fault estop"}, parseExpect,
	},
	verb(Home, CommissionGroup, "Home the joints in the cell's order"),
	{
		"master", CommissionGroup, "Declare that the arm stands at its marked pose, and store the offsets",
		[]string{"master [Q1 Q2...]"}, []string{"master", "master 0 -90deg 0 -90deg 0 0"}, parseMaster,
	},
	{
		"probe", CommissionGroup, "Move each joint a little and back, to show a wrong sign or gear ratio",
		[]string{"probe [JOINT]"}, []string{"probe", "probe 3"}, parseProbe,
	},
	{
		"sim", SimulationGroup, "Work the simulated cell's switches, or break something in it",
		[]string{
			"sim estop|enabling on|off", "sim door open|closed", "sim key manual|auto", "sim reset on|off",
			"sim input NAME on|off", "sim drive JOINT mute|unmute|fault|reboot|jam|free", "sim drive JOINT jump STEP",
			"sim bus off|on", "sim bus drop PERCENT", "sim host stall TIME",
		},
		[]string{"sim estop on", "sim drive 3 jump 10deg", "sim bus drop 1%", "sim host stall 20ms"}, parseSim,
	},
}

func verb(v Verb, group Group, summary string) Command {
	line := []string{string(v)}
	return Command{string(v), group, summary, line, line, func(*words) Statement { return v }}
}
