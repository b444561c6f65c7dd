// Package modbus has Debian's mbpoll play the PLC against the built binary. Its tests need the build tag "peers".
package modbus
