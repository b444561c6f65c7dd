package rt

import (
	"os"
	"reflect"
	"slices"
	"testing"
	"unsafe"
)

var table = [...]int{1, 2, 3}

func TestAllThatComesFromTheProgramsFileIsReadIn(t *testing.T) {
	maps, err := os.ReadFile("/proc/self/maps")
	if err != nil {
		t.Fatal(err)
	}
	ranges, err := programRanges(string(maps))
	if err != nil {
		t.Fatal(err)
	}
	heap := make([]byte, 16<<20)
	for what, c := range map[string]struct {
		address uintptr
		want    bool
	}{
		"code":       {reflect.ValueOf(Now).Pointer(), true},
		"a constant": {uintptr(unsafe.Pointer(unsafe.StringData("a constant"))), true},
		"a table":    {uintptr(unsafe.Pointer(&table)), true},
		"the heap":   {uintptr(unsafe.Pointer(&heap[0])), false},
	} {
		if got := slices.ContainsFunc(ranges, func(r addressRange) bool { return r.start <= c.address && c.address < r.end }); got != c.want {
			t.Errorf("%s, at %#x, is read in: %t; the mappings are\n%s", what, c.address, got, maps)
		}
	}
}
