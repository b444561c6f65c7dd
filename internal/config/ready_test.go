package config_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"armd/configs"
	"armd/internal/config"
	"armd/internal/kin"
	"armd/internal/kin/dynamics"
	"armd/internal/testkit"
)

func TestReadyArmsAreTheirMakersModels(t *testing.T) {
	models := map[string][3]string{
		"yam":      {"i2rt_yam", "base", "gripper"},
		"openarm":  {"openarm_v2_maker", "openarm_left_base_link", "openarm_left_ee_base_link"},
		"rebot-dm": {"rebot_b601_dm", "base_link", "end_link"},
		"rebot-rs": {"rebot_b601_rs", "base_link", "gripper_end"},
		"piper":    {"agilex_piper_with_gripper", "base_link", "link6"},
	}
	for _, name := range configs.Arms() {
		cell, err := config.ReadyCell(strings.ToUpper(name), "can7")
		if err != nil || cell.Drives.Buses[0].Interface != "can7" || cell.RequireStatedLimits() != nil {
			t.Fatalf("%s: %v", name, err)
		}
		model := models[name]
		makers, err := config.LoadArm(testkit.Shared(t, "arms/urdf/"+model[0]+".urdf"), model[1], model[2])
		if err != nil {
			t.Fatal(err)
		}
		makers.Robot.Tool = cell.Robot.Tool
		random := rand.New(rand.NewPCG(1, 1))
		for range 20 {
			var q, ours, theirs kin.Joints
			for j, joint := range makers.Robot.Joints {
				if own := cell.Robot.Joints[j]; math.Abs(own.Min-joint.Min)+math.Abs(own.Max-joint.Max) > 1e-4 {
					t.Fatalf("%s: joint %d is %+v, and the maker's %+v", name, j+1, own, joint)
				}
				q[j] = joint.Min + random.Float64()*(joint.Max-joint.Min)
			}
			dynamics.New(cell.Robot).Inverse(&q, &kin.Joints{}, &q, &ours)
			dynamics.New(makers.Robot).Inverse(&q, &kin.Joints{}, &q, &theirs)
			ours.AddScaled(-1, &theirs, kin.MaxJoints)
			if off := kin.NewChain(cell.Robot).Forward(&q).P.Sub(kin.NewChain(makers.Robot).Forward(&q).P).Norm(); off > 1e-9 || ours.Dot(&ours, kin.MaxJoints) > 1e-12 {
				t.Fatalf("%s at %v: the tool is off by %g m, and the torques by %v", name, q, off, ours)
			}
		}
	}
}

// The speeds are at 24 V without load; a motor keeps its torque up to about two thirds of that.
func TestReadyArmsAskNoMoreSpeedThanTheirMotorsReach(t *testing.T) {
	noLoad := map[string]float64{"4310": 21, "4340": 5.4, "8009": 17, "RS00": 33, "RS06": 50, "": 3 * 1.5}
	for _, name := range configs.Arms() {
		cell, _ := config.ReadyCell(name, config.ReadyInterface)
		for j, joint := range cell.Robot.Joints {
			if most := noLoad[cell.Drives.Drives[j].Motor.Model] * 2 / 3; joint.Velocity > most {
				t.Errorf("%s: joint %d may go at %.2f rad/s, and its motor at %.2f", name, j+1, joint.Velocity, most)
			}
		}
	}
}

func TestTheGrippersFiguresAreThoseOfItsFingers(t *testing.T) {
	cell, _ := config.ReadyCell("yam", config.ReadyInterface)
	d := cell.Drives.Drives[cell.Drives.Gripper.Axis]
	// 6.57 rad give 96 mm, so 7 N·m give 479 N.
	if math.Abs(d.Counts(0.096)+6.57) > 1e-9 || math.Abs(d.Motor.PeakTorque-479.06) > 0.01 || cell.Drives.Gripper.MaxForce != 50 || !d.Auxiliary {
		t.Errorf("%+v", d)
	}
}

func TestMistakesInAReadyCellAreNamed(t *testing.T) {
	for _, c := range [][4]string{
		{"yam", `"400Hz"`, `"500Hz"`, "7 × 135 µs command + 7 × 135 µs answer = 1890 µs of each 2000 µs"},
		{"rebot-rs", `"250Hz"`, `"500Hz"`, "(112%)"},
		{"openarm", "data_bitrate", "#", "over the bus budget"},
		{"openarm", `"5Mbit/s"`, `"5kbit/s"`, "data_bitrate"},
		{"rebot-rs", `bitrate = "1Mbit/s"`, "data_bitrate = 5e6", "classic CAN to robstride"},
		{"rebot-dm", "kd = 5", "kd = 8", "kd"},
		{"yam", "kd = 5", "kd = nan", "kd"},
		{"yam", "kp = 80", "", "kp"},
		{"yam", `"4340"`, `"4341"`, `"4340"`},
		{"yam", `"4340"`, "6248", "peak_torque"},
		{"yam", "node = 2", "node = 16", "node"},
		{"yam", "node = 7", "node = 6", "node 6 on can0 already drives joint6"},
		{"yam", "node = 2", "node = 2\nreply_id = 0x103", "could take its reply_id"},
		{"yam", "node = 2", "node = 2\nspeed_range = 8", "speed_range"},
		{"yam", "node = 2", "node = 2\ngear_ratio = 40", "counts only ±12.5 rad"},
		{"yam", `"-6.57rad"`, "0", "cannot be zero"},
		{"yam", `force = "20N"`, `force = "60N"`, "force"},
		{"yam", "[gripper]\nprotocol = \"damiao\"", "[gripper]\nprotocol = \"odrive\"", "cannot be the gripper"},
		{"piper", "accept_no_watchdog = true", "", "a Piper has no timeout"},
		{"piper", `"200Hz"`, `"1kHz"`, "200 Hz"},
		{"piper", "node = 3", "node = 7", "nodes 1 to 6"},
	} {
		content, _ := configs.Arm(c[0])
		_, err := config.ParseCell("cell.toml", strings.Replace(content, c[1], c[2], 1))
		testkit.WantError(t, err, "cell.toml:", c[3])
	}
	_, err := config.ReadyCell("open-arm", "can0")
	testkit.WantError(t, err, `did you mean "openarm"?`)
	_, err = config.ReadyCell("yam", `a"/b`)
	testkit.WantError(t, err, "not the name of a network interface")
	_, err = config.ParseCell("cell.toml", "robot = \"yam\"\n[gripper]\nwidth = 0.1\n")
	testkit.WantError(t, err, "[[bus]]")
}
