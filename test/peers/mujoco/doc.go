// Package mujoco runs the YAM and the OpenArm against Damiao motors on an arm in MuJoCo, which shares no code with
// armd, and judges them by that simulator's own log. It needs a python with mujoco on PATH, and the build tag peers.
package mujoco
