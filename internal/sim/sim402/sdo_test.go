package sim402_test

import (
	"testing"

	"armd/internal/sim"
)

func TestSDOExchanges(t *testing.T) {
	for name, exchanges := range map[string][][2]string{
		"read of 4 bytes":  {{"40 0010 00 00000000", "43 0010 00 92010200"}},
		"write, then read": {{"2B 6660 00 3412 0000", "60 6660 00 00000000"}, {"40 6660 00 00000000", "4B 6660 00 3412 0000"}},
		"a signed byte":    {{"40 C260 02 00000000", "4F C260 02 FD000000"}},
		"size not stated":  {{"22 6660 00 0500 FFFF", "60 6660 00 00000000"}, {"40 6660 00 00000000", "4B 6660 00 0500 0000"}},
		"segmented read": {
			{"40 0810 00 00000000", "41 0810 00 14000000"},
			{"60 00000000000000", "00 61726D64207369"}, // "armd si"
			{"70 00000000000000", "10 6D756C61746564"}, // "mulated"
			{"60 00000000000000", "03 20647269766500"}, // " drive"
		},
		"segmented write": {
			{"21 6560 00 04000000", "60 6560 00 00000000"},
			{"0A 0102 0000000000", "20 00000000000000"},
			{"1B 0304 0000000000", "30 00000000000000"},
			{"40 6560 00 00000000", "43 6560 00 01020304"},
		},
		"wrong toggle":      {{"40 0810 00 00000000", "41 0810 00 14000000"}, {"70 00000000000000", "80 0810 00 00000305"}},
		"no such object":    {{"40 0020 00 00000000", "80 0020 00 00000206"}},
		"no such sub-index": {{"40 1810 09 00000000", "80 1810 09 11000906"}},
		"read-only":         {{"23 6460 00 00000000", "80 6460 00 02000106"}},
		"write-only":        {{"40 C460 06 00000000", "80 C460 06 01000106"}},
		"too long":          {{"23 4060 00 00000000", "80 4060 00 12000706"}},
		"too short":         {{"2F 4060 00 00000000", "80 4060 00 13000706"}},
		"a mode it lacks":   {{"2F 6060 00 09000000", "80 6060 00 30000906"}},
		"block transfer":    {{"A0 0010 00 00000000", "80 0010 00 01000405"}},
		"one node watched twice": {
			{"23 1610 01 64007F00", "60 1610 01 00000000"}, {"23 1610 02 64007F00", "80 1610 02 43000406"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			b := boot(t, node1(), 0)
			for _, exchange := range exchanges {
				b.Expect(b.Send("601#"+exchange[0]), "581#"+exchange[1])
			}
		})
	}
}

const readType = "601#40 0010 00 00000000"

func TestRequestsThatGetNoAnswer(t *testing.T) {
	b := boot(t, node1(), 0)
	b.Expect(b.Send("601#40 0010 00", "602#40 0010 00 00000000", "00000601#40 0010 00 00000000", "601#80 0010 00 00000008"))
	b.Expect(b.Send("000#0201", readType))
}

func TestRebootForgetsSettingsAndIgnoresTheFirstRequests(t *testing.T) {
	b := boot(t, node1(), 0)
	b.operate(8)
	b.Cause(sim.DriveReboot, 0)
	b.Expect(b.Run(5*ms, sync), "701#00")
	b.Expect(b.Send(readType, readType))
	if mapped := b.read(0x1A00, 0); mapped != 1 {
		t.Errorf("TPDO 1 maps %d objects, want the factory's one", mapped)
	}
}

func TestObstructedWrites(t *testing.T) {
	b := boot(t, node1(), 0)
	const write = "601#2B 1710 00 0000 0000"
	b.Cause(sim.DriveRefuse, 0x1017)
	b.Expect(b.Send(write), "581#80 1710 00 20000008")
	b.Cause(sim.DriveIgnore, 0x1017)
	b.Expect(b.Send(write))
	b.Cause(sim.DriveAccept, 0)
	b.Expect(b.Send(write), "581#60 1710 00 00000000")
}

func TestRemappingMustGoInOrder(t *testing.T) {
	b := boot(t, node1(), 0)
	for _, step := range []struct {
		why   string
		index uint16
		sub   uint8
		size  int
		value int64
		abort uint32
	}{
		{"emptying a PDO that is on", 0x1A00, 0, 1, 0, 0x06010000},
		{"moving a PDO that is on", 0x1800, 1, 4, 0x182, 0x06090030},
		{"switching off", 0x1800, 1, 4, 0x80000181, 0},
		{"filling a map that is not empty", 0x1A00, 1, 4, 0x60640020, 0x06010000},
		{"emptying", 0x1A00, 0, 1, 0, 0},
		{"an object that is not there", 0x1A00, 1, 4, 0x20000020, 0x06020000},
		{"a setting", 0x1A00, 1, 4, 0x60650020, 0x06040041},
		{"the wrong length", 0x1A00, 1, 4, 0x60640010, 0x06040041},
		{"position", 0x1A00, 1, 4, 0x60640020, 0},
		{"velocity", 0x1A00, 2, 4, 0x606C0020, 0},
		{"status", 0x1A00, 3, 4, 0x60410010, 0},
		{"80 bits", 0x1A00, 0, 1, 3, 0x06040042},
		{"64 bits", 0x1A00, 0, 1, 2, 0},
		{"a reserved transmission type", 0x1800, 2, 1, 250, 0x06090030},
	} {
		if abort := b.try(step.index, step.sub, step.size, step.value); abort != step.abort {
			t.Errorf("%s: abort %08X, want %08X", step.why, abort, step.abort)
		}
	}
}
