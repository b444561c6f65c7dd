package store

import (
	"fmt"
	"math"
	"strconv"

	"armd/internal/format/table"
	"armd/internal/script/expr"
)

// fraction is the unit of a percentage, whose value is 1 for 100%.
const fraction = "fraction"

func encodeVariable(v expr.Value) string {
	unit := v.Dimension.String()
	if v.Percent {
		unit = fraction
	}

	return fmt.Sprintf("# A kept variable of armd's scripts.\nversion = %d\nvalue = %s\n", version, strconv.FormatFloat(v.SI+0, 'g', -1, 64)) + field("unit", unit)
}

func decodeVariable(content string) (expr.Value, error) {
	return decodeTOML(content, func(t *table.Table) (v expr.Value) {
		switch number := t.Value("value").(type) {
		case int64:
			v.SI = float64(number)
		case float64:
			v.SI = number
		default:
			v.SI = math.NaN()
		}
		if math.IsNaN(v.SI) || math.IsInf(v.SI, 0) {
			t.Errorf("value", "value must be a finite number, without quotation marks")
		}
		unit := t.String("unit", "")
		if unit == fraction {
			return expr.Value{SI: v.SI, Percent: true}
		}
		var err error
		v.Dimension, err = expr.ParseDimension(unit)
		t.Check("unit", err)
		return v
	}, "value", "unit")
}
