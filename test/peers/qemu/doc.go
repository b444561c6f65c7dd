// Package qemu runs the CAN socket's tests as Arm programs under qemu-user, because the kernel's structures are laid
// out differently there. The tests need the build tag "peers".
package qemu
