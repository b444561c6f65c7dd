package store

import "os"

// No daemon runs on Windows, so no folder is in use. Nor can a folder be synced there, and
// a new file has its folder's rights already.

func lock(*os.File) error       { return nil }
func syncFolder(*os.File) error { return nil }
func inheritOwner(string) error { return nil }
