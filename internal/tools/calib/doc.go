// Package calib fits geometry to measurements: a tool point to touches, a user frame to three
// points, and a whole arm to tool points that an instrument has measured.
package calib
