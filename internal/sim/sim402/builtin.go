package sim402

import (
	"cmp"
	"slices"

	"armd/internal/drives"
	"armd/internal/drives/eds"
)

// servoDrive is object 0x1000 of a CiA 402 servo drive.
const servoDrive = 0x0002_0192

type access struct {
	eds.Access
	mappable bool
}

var (
	readOnly = access{eds.ReadOnly, false}
	setting  = access{eds.ReadWrite, false}
	trigger  = access{eds.WriteOnly, false}
	input    = access{eds.ReadOnly, true}
	output   = access{eds.ReadWriteOutput, true}
)

type row struct {
	index   uint16
	sub     uint8
	typ     eds.DataType
	access  access
	factory int64
}

// builtIn is the dictionary of a drive that names no data sheet, apart from its PDOs. Its factory settings
// are the unhelpful ones that real drives ship with: no heartbeat, no reaction to a dead master, and a quick
// stop that the next "enable operation" undoes.
var builtIn = []row{
	{0x1000, 0, eds.Uint32, readOnly, servoDrive},
	{0x1001, 0, eds.Uint8, input, 0},   // error register
	{0x1003, 0, eds.Uint8, setting, 0}, // error history
	{0x1003, 1, eds.Uint32, readOnly, 0},
	{0x1005, 0, eds.Uint32, setting, 0x80}, // SYNC identifier
	{0x1006, 0, eds.Uint32, setting, 0},    // SYNC period
	{0x100C, 0, eds.Uint16, setting, 0},    // guard time
	{0x100D, 0, eds.Uint8, setting, 0},     // life time factor
	{0x1016, 0, eds.Uint8, readOnly, 2},    // heartbeat consumers
	{0x1016, 1, eds.Uint32, setting, 0},
	{0x1016, 2, eds.Uint32, setting, 0},
	{0x1017, 0, eds.Uint16, setting, 0}, // heartbeat producer
	{0x1018, 0, eds.Uint8, readOnly, 4}, // identity
	{0x1018, 1, eds.Uint32, readOnly, 0},
	{0x1018, 2, eds.Uint32, readOnly, 402},
	{0x1018, 3, eds.Uint32, readOnly, 0x0001_0000},
	{0x1019, 0, eds.Uint8, setting, 0},  // SYNC counter
	{0x1029, 0, eds.Uint8, readOnly, 1}, // NMT state after a communication error
	{0x1029, 1, eds.Uint8, setting, 0},
	{0x6007, 0, eds.Int16, setting, 0}, // reaction to a lost connection
	{0x603F, 0, eds.Uint16, input, 0},  // error code
	{0x6040, 0, eds.Uint16, output, 0}, // controlword
	{0x6041, 0, eds.Uint16, input, 0},  // statusword
	{0x605A, 0, eds.Int16, setting, 6}, // options for quick stop, shutdown, disable operation, halt and fault
	{0x605B, 0, eds.Int16, setting, 0},
	{0x605C, 0, eds.Int16, setting, 1},
	{0x605D, 0, eds.Int16, setting, 1},
	{0x605E, 0, eds.Int16, setting, 2},
	{0x6060, 0, eds.Int8, output, 0}, // mode, and its display
	{0x6061, 0, eds.Int8, input, 0},
	{0x6062, 0, eds.Int32, input, 0},           // demand
	{0x6064, 0, eds.Int32, input, 0},           // position
	{0x6065, 0, eds.Uint32, setting, noWindow}, // following error window and time
	{0x6066, 0, eds.Uint16, setting, 10},
	{0x606C, 0, eds.Int32, input, 0},       // velocity
	{0x6072, 0, eds.Uint16, setting, 1000}, // torque limit
	{0x6077, 0, eds.Int16, input, 0},       // torque
	{0x607A, 0, eds.Int32, output, 0},      // target
	{0x607B, 0, eds.Uint8, readOnly, 2},    // where the count wraps
	{0x607C, 0, eds.Int32, setting, 0},     // home offset
	{0x607D, 0, eds.Uint8, readOnly, 2},    // software limits
	{0x607D, 1, eds.Int32, setting, 0},
	{0x607D, 2, eds.Int32, setting, 0},
	{0x6085, 0, eds.Uint32, setting, 0}, // quick stop ramp
	{0x6098, 0, eds.Int8, setting, 0},   // homing method, speeds and acceleration
	{0x6099, 0, eds.Uint8, readOnly, 2},
	{0x6099, 1, eds.Uint32, setting, 0},
	{0x6099, 2, eds.Uint32, setting, 0},
	{0x609A, 0, eds.Uint32, setting, 0},
	{0x60A8, 0, eds.Uint32, setting, increments}, // units of position, speed and acceleration
	{0x60A9, 0, eds.Uint32, setting, incrementsPerSecond},
	{0x60AA, 0, eds.Uint32, setting, incrementsPerSecond2},
	{0x60C0, 0, eds.Int16, setting, 0}, // interpolation: kind, point, period and buffer
	{0x60C1, 0, eds.Uint8, readOnly, 1},
	{0x60C1, 1, eds.Int32, output, 0},
	{0x60C2, 0, eds.Uint8, readOnly, 2},
	{0x60C2, 1, eds.Uint8, setting, 10},
	{0x60C2, 2, eds.Int8, setting, -3},
	{0x60C4, 0, eds.Uint8, readOnly, 6},
	{0x60C4, 6, eds.Uint8, trigger, 0},
	{0x60F4, 0, eds.Int32, input, 0},        // following error
	{0x6502, 0, eds.Uint32, readOnly, 0xE0}, // modes 6, 7 and 8
}

// The factory's PDO maps. All are event-driven, so a master that leaves one on pays for it in bus time.
var (
	factoryRPDOs = [pdoCount][]int64{{0x6040_0010}, {0x6040_0010, 0x6060_0008}, {0x6040_0010, 0x607A_0020}, {}}
	factoryTPDOs = [pdoCount][]int64{{0x6041_0010}, {0x6041_0010, 0x6061_0008}, {0x6041_0010, 0x6064_0020}, {}}
)

func builtInSheet(config drives.Drive) *eds.File {
	node := int64(config.Node)
	var wrapMin, wrapMax int64
	if config.Wrap.Span != 0 {
		wrapMin, wrapMax = int64(config.Wrap.Min), int64(config.Wrap.Min+config.Wrap.Span-1)
	}
	rows := append(slices.Clone(builtIn),
		row{0x1014, 0, eds.Uint32, setting, 0x80 + node},
		row{0x1018, 4, eds.Uint32, readOnly, 100*int64(config.Bus+1) + node},
		row{0x607B, 1, eds.Int32, setting, wrapMin},
		row{0x607B, 2, eds.Int32, setting, wrapMax})
	for k := range uint16(pdoCount) {
		rows = append(rows, pdoRows(rpdoSettings+k, 0x200+0x100*int64(k)+node, factoryRPDOs[k])...)
		rows = append(rows, pdoRows(tpdoSettings+k, 0x180+0x100*int64(k)+node, factoryTPDOs[k])...)
	}
	sheet := &eds.File{Objects: []eds.Object{
		{Index: 0x1008, Type: eds.VisibleString, Access: eds.Constant, Default: eds.Value{Given: true, Text: "armd simulated drive"}},
	}}
	for _, r := range rows {
		sheet.Objects = append(sheet.Objects, eds.Object{Index: r.index, Sub: r.sub, Type: r.typ,
			Access: r.access.Access, Mappable: r.access.mappable, Default: eds.Value{Given: true, Number: r.factory}})
	}
	slices.SortFunc(sheet.Objects, func(a, b eds.Object) int {
		return cmp.Or(cmp.Compare(a.Index, b.Index), cmp.Compare(a.Sub, b.Sub))
	})
	return sheet
}

func pdoRows(settings uint16, id int64, mapped []int64) []row {
	if len(mapped) == 0 {
		id |= pdoOff
	}
	rows := []row{
		{settings, 0, eds.Uint8, readOnly, 5},
		{settings, 1, eds.Uint32, setting, id},
		{settings, 2, eds.Uint8, setting, onEvent},
		{settings, 5, eds.Uint16, setting, 0},
		{settings + mapOffset, 0, eds.Uint8, setting, int64(len(mapped))},
	}
	if settings >= tpdoSettings {
		rows = append(rows, row{settings, 3, eds.Uint16, setting, 100}) // at most one in 10 ms
	}
	var slots [maxMapped]int64
	copy(slots[:], mapped)
	for i, object := range slots {
		rows = append(rows, row{settings + mapOffset, uint8(i + 1), eds.Uint32, setting, object})
	}
	return rows
}
