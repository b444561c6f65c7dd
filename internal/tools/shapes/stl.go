package shapes

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"strconv"
	"strings"

	"armd/internal/format/text"
	"armd/internal/kin"
)

type triangle [3]kin.Vec3

const (
	largestMesh = 64 << 20 // bytes
	// A binary STL has a header that ends in the number of triangles, and then a record for each.
	stlHeader, stlRecord = 84, 50
)

// readSTL reads a binary or ASCII STL file. Its errors give the way out, but not the file's name.
func readSTL(path string) ([]triangle, error) {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, err
	case !info.Mode().IsRegular():
		return nil, errors.New("it is not a file")
	case info.Size() > largestMesh:
		return nil, fmt.Errorf("it has %d MiB, and a mesh may have %d: simplify it, or use its convex hull", (info.Size()-1)>>20+1, largestMesh>>20)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, largestMesh))
	if err != nil {
		return nil, err
	}
	return parseSTL(data)
}

func parseSTL(data []byte) (mesh []triangle, err error) {
	// Some binary files begin with "solid" too, so their length decides.
	stated := -1
	if len(data) >= stlHeader {
		stated = int(binary.LittleEndian.Uint32(data[stlHeader-4:]))
	}
	held := (len(data) - stlHeader) / stlRecord
	head := strings.ToLower(strings.ReplaceAll(string(data[:min(len(data), 1000)]), "\x00", ""))
	switch {
	case len(data) == 0:
		return nil, errors.New("it is empty: export it again")
	case strings.HasPrefix(head, "version https://git-lfs"):
		return nil, errors.New("it is only a Git LFS pointer: fetch the mesh with `git lfs pull`")
	case stated >= 0 && stated == held:
		mesh = parseBinary(data[stlHeader:], stated)
	case strings.Contains(head, "solid") && (strings.Contains(head, "facet") || strings.Contains(head, "endsolid")):
		mesh, err = parseASCII(data)
	case stated < 0 || strings.HasPrefix(strings.TrimSpace(head), "<"):
		return nil, errors.New("it is not an STL file: export the mesh as STL")
	default:
		return nil, fmt.Errorf("it is damaged, or no STL file: its header promises %d triangles, but it holds %d; export it again", stated, held)
	}
	if err == nil && len(mesh) == 0 {
		err = errors.New("it has no triangles: export it again")
	}
	for i, t := range mesh {
		if !t[0].Finite() || !t[1].Finite() || !t[2].Finite() {
			return nil, fmt.Errorf("it is damaged: triangle %d has a corner that is not a number; export it again", i+1)
		}
	}
	return mesh, err
}

func parseBinary(records []byte, count int) []triangle {
	mesh := make([]triangle, count)
	for i := range mesh {
		number := func(k int) float64 {
			return float64(math.Float32frombits(binary.LittleEndian.Uint32(records[i*stlRecord+4*k:])))
		}
		for corner := range 3 {
			k := 3 + 3*corner // after the normal
			mesh[i][corner] = kin.Vec3{X: number(k), Y: number(k + 1), Z: number(k + 2)}
		}
	}
	return mesh
}

func parseASCII(data []byte) (mesh []triangle, err error) {
	content, err := text.Decode(data)
	if err != nil {
		return nil, fmt.Errorf("it is damaged: %w", err)
	}
	var corners []kin.Vec3
	number, ended := 0, false
	damaged := func(why string) error { return fmt.Errorf("it is damaged: line %d %s; export it again", number, why) }
	for line := range strings.Lines(content) {
		number++
		words := strings.Fields(line)
		if len(words) == 0 {
			continue
		}
		switch strings.ToLower(words[0]) {
		case "vertex":
			corner, ok := parseCorner(words[1:])
			if !ok {
				return nil, damaged("is a vertex without three numbers")
			}
			corners = append(corners, corner)
		case "endfacet":
			if len(corners) != 3 {
				return nil, damaged("ends a facet that has not three vertices")
			}
			mesh, corners = append(mesh, triangle(corners)), corners[:0]
		case "endsolid", "end":
			ended = len(corners) == 0
		case "solid", "facet":
			ended = false
		case "outer", "endloop", "color":
		default:
			return nil, damaged(fmt.Sprintf("begins with %.20q", words[0]))
		}
	}
	if !ended {
		return nil, damaged(`is the last, but no "endsolid", so the file is cut short`)
	}
	return mesh, nil
}

// parseCorner also takes the decimal commas that some exporters write.
func parseCorner(words []string) (kin.Vec3, bool) {
	var corner [3]float64
	if len(words) != len(corner) {
		return kin.Vec3{}, false
	}
	for i, word := range words {
		var err error
		if corner[i], err = strconv.ParseFloat(strings.Replace(word, ",", ".", 1), 64); err != nil {
			return kin.Vec3{}, false
		}
	}
	return kin.Vec(corner), true
}
