package config

import (
	"fmt"
	"strconv"
	"strings"

	"armd/configs"
	"armd/internal/drives"
	"armd/internal/format/text"
)

// ReadyInterface is the CAN interface of every ready arm, unless another is named.
const ReadyInterface = "can0"

// ReadyCell returns the built-in cell of a ready arm, on a CAN interface.
func ReadyCell(name, iface string) (*Cell, error) {
	content, found := configs.Arm(name)
	if !found {
		return nil, fmt.Errorf("there is no ready arm %.60q; %s", name, text.Suggest(name, configs.Arms()))
	}
	if err := drives.CheckInterfaceName(iface); err != nil {
		return nil, err
	}
	return ParseCell(strings.ToLower(name), strings.ReplaceAll(content, strconv.Quote(ReadyInterface), quote(iface)))
}
