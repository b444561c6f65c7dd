// Package supervisor joins the parts that stand between a client and the core:
//
//	authority  who has control, leases, and which requests a stop has cancelled
//	interp     the table of lines, and the jobs that run them
//	plan       names, inverse kinematics and paths
//	link       commands to the core, its latest status, and the motions under way
//	setup      the tool in use, the offsets, and where the arm was parked
//
// Every way in makes a Command and gives it to Start, or a Setpoint and gives it to Stream.
// One lock guards all the parts, and their only clock is the time in the core's statuses.
// So the same code serves the daemon and, cycle for cycle repeatably, a dry run.
package supervisor
