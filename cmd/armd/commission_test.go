package main

import (
	"strings"
	"testing"
)

func TestCommissioningCommandsRefuseBeforeTheyTouchABus(t *testing.T) {
	const scan = "../../internal/tools/commission/testdata/scan-v1.json"
	for _, c := range []struct {
		line   string
		status int
		says   string
	}{
		{"scan", 2, "at least 1"},
		{"scan nonesuch0", 1, `no interface "nonesuch0"`},
		{"sdo read nonesuch0 3", 2, "sdo read INTERFACE NODE OBJECT"},
		{"sdo read nonesuch0 128 0x6041", 2, "1 to 127"},
		{"sdo read nonesuch0 3 status", 2, "not an object"},
		{"sdo write nonesuch0 3 0x6060 i8 200", 2, "-128 to 127"},
		{"sdo write nonesuch0 3 0x60C0 i16 -2", 1, "no interface"},
		{"init", 2, "--scan"},
		{"init nonesuch0 --scan " + scan, 2, "either"},
		{"init --robot iiwa14 --scan " + scan, 1, "7 joints"},
		{"init --robot puma600 --scan " + scan, 0, `robot = "puma600"`},
	} {
		var printed strings.Builder
		status := execute(strings.Fields(c.line), nil, &printed, &printed)
		if status != c.status || !strings.Contains(printed.String(), c.says) {
			t.Errorf("armd %s: status %d: %s", c.line, status, &printed)
		}
	}
}
