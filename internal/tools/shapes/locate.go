package shapes

import (
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
)

// locate finds the file that a <mesh> names.
func (j *Job) locate(urdfFile, name string) (string, error) {
	name = strings.ReplaceAll(name, `\`, "/")
	folder, err := filepath.Abs(filepath.Dir(urdfFile))
	if err != nil {
		return "", err
	}
	var tries []string
	advice := "put it there, or correct its filename"
	switch scheme, rest, hasScheme := strings.Cut(name, "://"); {
	case scheme == "package" || scheme == "model":
		pkg, _, _ := strings.Cut(rest, "/")
		tries = j.inPackage(folder, rest)
		advice = fmt.Sprintf("give the folder of the package %s, or the one that holds it, with --package-path", pkg)
	case hasScheme && scheme != "file":
		return "", fmt.Errorf("armd does not fetch meshes: download it, and give its path")
	default:
		if name = strings.TrimPrefix(name, "file://"); !filepath.IsAbs(name) {
			// Exporters count from the package as often as from the URDF.
			tries = []string{filepath.Join(folder, name), filepath.Join(folder, "..", name)}
		} else {
			tries = []string{name}
		}
	}
	for _, path := range tries {
		unescaped, _ := url.PathUnescape(path)
		for _, spelling := range []string{path, unescaped, otherCase(path)} {
			if _, err := os.Stat(spelling); err == nil {
				return spelling, nil
			}
		}
	}
	return "", fmt.Errorf("there is no such file as %s: %s", tries[0], advice)
}

// inPackage lists where PACKAGE/PATH may be: beneath the folders given, or a folder above the URDF. The
// package's own folder may have another name, as a download's has, but one with the right name comes first.
func (j *Job) inPackage(folder, path string) (tries []string) {
	var above []string
	for dir := folder; len(above) == 0 || dir != above[len(above)-1]; dir = filepath.Dir(dir) {
		above = append(above, dir)
	}
	_, inside, _ := strings.Cut(path, "/")
	const nearby = 4 // folders above the URDF that may be its package
	add := func(folders []string, path string) {
		for _, dir := range folders {
			tries = append(tries, filepath.Join(dir, path))
		}
	}
	add(j.PackagePath, path)
	add(j.PackagePath, inside)
	add(above, path)
	add(filepath.SplitList(os.Getenv("ROS_PACKAGE_PATH")), path)
	add(filepath.SplitList(os.Getenv("AMENT_PREFIX_PATH")), filepath.Join("share", path))
	add(above[:min(len(above), nearby)], inside)
	return tries
}

// otherCase finds a file whose name differs only in letter case, as link.STL does from link.stl.
func otherCase(path string) string {
	entries, _ := os.ReadDir(filepath.Dir(path))
	for _, entry := range entries {
		if strings.EqualFold(entry.Name(), filepath.Base(path)) {
			return filepath.Join(filepath.Dir(path), entry.Name())
		}
	}
	return ""
}
