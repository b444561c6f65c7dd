package drives

import (
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// ParseFrame reads a frame as candump logs it, and as [Frame.String] writes it.
func ParseFrame(text string) (f Frame, err error) {
	id, data, found := strings.Cut(text, "#")
	if !found {
		return f, errors.New(`it has no "#" after the identifier`)
	}
	if f.ID, err = parseID(id); err != nil {
		return f, err
	}
	switch {
	case strings.HasPrefix(data, "#"):
		flags, err := strconv.ParseUint(data[1:min(2, len(data))], 16, 4)
		if err != nil {
			return f, errors.New(`a CAN FD frame has one hex digit of flags after "##"`)
		}
		f.Flags, data = FD|uint8(flags), data[2:]
	case strings.HasPrefix(data, "R") || strings.HasPrefix(data, "r"):
		length, err := strconv.ParseUint("0"+data[1:], 10, 8)
		if err != nil || length > ClassicLen {
			return f, errors.New(`a remote frame has nothing after "R" but a length from 0 to 8`)
		}
		f.ID, f.Len = f.ID|FlagRemote, uint8(length)
		return f, nil
	}
	payload, err := hex.DecodeString(data)
	switch n := len(payload); {
	case err != nil:
		return f, errors.New("its data is not pairs of hex digits")
	case n > int(f.MaxLen()):
		return f, fmt.Errorf("it has %d bytes, and the most is %d", n, f.MaxLen())
	case n > ClassicLen && !slices.Contains([]int{12, 16, 20, 24, 32, 48, 64}, n):
		return f, fmt.Errorf("it has %d bytes, and above 8 CAN FD has only 12, 16, 20, 24, 32, 48 and 64", n)
	}
	f.Len = uint8(copy(f.Data[:], payload))
	return f, nil
}

// parseID tells the kinds of identifier apart by their length. Eight digits may also be an error frame.
func parseID(text string) (uint32, error) {
	value, err := strconv.ParseUint(text, 16, 32)
	switch id := uint32(value); {
	case err == nil && len(text) == 3 && id <= 0x7FF:
		return id, nil
	case err == nil && len(text) == 8 && id < FlagError:
		return id | FlagExtended, nil
	case err == nil && len(text) == 8 && id < FlagRemote:
		return id, nil
	}
	return 0, errors.New("its identifier must be three hex digits up to 7FF, or eight up to 1FFFFFFF")
}
