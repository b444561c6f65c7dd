package core

import (
	"os"
	"syscall"
)

// No core starts on Windows, where Start fails to make its rings.

func ownProcessGroup() *syscall.SysProcAttr { return nil }
func wake(*os.Process)                      {}
