package shapes

import (
	"errors"
	"fmt"
	"iter"
	"math"
	"path/filepath"
	"strings"

	"armd/internal/config/urdf"
	"armd/internal/format/text"
	"armd/internal/kin"
)

// surface is the outside of one rigid part, in its frame.
type surface struct {
	meshes []placedMesh
	round  []kin.Capsule // solids that are capsules already
}

type placedMesh struct {
	triangles []triangle
	scale     kin.Vec3
	pose      kin.Pose
}

func (m *placedMesh) place(t triangle) triangle {
	for i, p := range t {
		t[i] = m.pose.Apply(kin.Vec3{X: p.X * m.scale.X, Y: p.Y * m.scale.Y, Z: p.Z * m.scale.Z})
	}
	return t
}

func (s *surface) triangles() iter.Seq[triangle] {
	return func(yield func(triangle) bool) {
		for i := range s.meshes {
			for _, t := range s.meshes[i].triangles {
				if !yield(s.meshes[i].place(t)) {
					return
				}
			}
		}
	}
}

func (s *surface) bounds() (low, high kin.Vec3) {
	low = kin.Vec3{X: math.Inf(1), Y: math.Inf(1), Z: math.Inf(1)}
	high = low.Scale(-1)
	for t := range s.triangles() {
		for _, p := range t {
			low = kin.Vec3{X: min(low.X, p.X), Y: min(low.Y, p.Y), Z: min(low.Z, p.Z)}
			high = kin.Vec3{X: max(high.X, p.X), Y: max(high.Y, p.Y), Z: max(high.Z, p.Z)}
		}
	}
	return low, high
}

// loader reads the solids of one URDF, and collects what is wrong with them.
type loader struct {
	job      *Job
	file     string
	armSize  float64
	read     map[string][]triangle
	problems []error
}

func (l *loader) surface(part *urdf.Part) *surface {
	s := &surface{}
	for i := range part.Solids {
		solid := &part.Solids[i]
		if err := l.add(s, solid); err != nil {
			what := "the " + solid.Kind
			if solid.Kind == "mesh" {
				what += fmt.Sprintf(" %.200q", solid.File)
			}
			l.problems = append(l.problems, text.Errorf(l.file, solid.Line, "%s of link %q: %w", what, solid.Link, err))
		}
	}
	return s
}

func (l *loader) add(s *surface, solid *urdf.Solid) (err error) {
	mesh, size := placedMesh{scale: solid.Size, pose: solid.Poses[0]}, solid.Size
	var exact *kin.Capsule
	switch solid.Kind {
	case "mesh":
		if mesh.triangles, err = l.mesh(solid.File); err != nil {
			return err
		}
	case "box":
		mesh.triangles, mesh.scale = prism(4), size.Scale(0.5)
	case "cylinder":
		mesh.triangles, mesh.scale = prism(32), kin.Vec3{X: size.X, Y: size.X, Z: size.Z / 2}
	default:
		// A link that has too many of these, or whose finger has one, is fitted around prisms that hold them.
		mesh.triangles, mesh.scale = prism(8), kin.Vec3{X: size.X, Y: size.X, Z: size.X + size.Z/2}
		if len(solid.Poses) == 1 && len(s.round)+l.job.Capsules < kin.MaxCapsules {
			exact = &kin.Capsule{From: kin.Vec3{Z: -size.Z / 2}, To: kin.Vec3{Z: size.Z / 2}, Radius: size.X}
		}
	}
	if err := l.checkSize(&mesh, solid.Kind == "mesh"); err != nil {
		return err
	}
	if exact != nil {
		s.round = append(s.round, exact.Moved(&mesh.pose))
		return nil
	}
	for _, mesh.pose = range solid.Poses {
		s.meshes = append(s.meshes, mesh)
	}
	return nil
}

// checkSize catches a solid that is in the wrong unit.
func (l *loader) checkSize(mesh *placedMesh, scalable bool) error {
	const largest, smallest = 10, 1e-3 // in sizes of the arm
	low, high := (&surface{meshes: []placedMesh{*mesh}}).bounds()
	across := high.Sub(low).Norm()
	switch furthest := max(low.Norm(), high.Norm()); {
	case !(across <= largest*l.armSize) && scalable:
		return fmt.Errorf(`it is %.4g m across, on an arm of %.2g m: for a mesh in millimetres, add scale="0.001 0.001 0.001"`, across, l.armSize)
	case !(furthest <= largest*l.armSize):
		return fmt.Errorf("it reaches %.4g m from its link, on an arm of %.2g m: URDF is in metres, so check its size and <origin>", furthest, l.armSize)
	case across < smallest*l.armSize && scalable && mesh.scale.Norm() < 0.01:
		return fmt.Errorf("it is only %.2g mm across: if the mesh is in metres, take its scale away", 1e3*across)
	}
	return nil
}

func (l *loader) mesh(name string) ([]triangle, error) {
	if mesh, ok := l.read[name]; ok {
		return mesh, nil
	}
	if !strings.EqualFold(filepath.Ext(name), ".stl") {
		return nil, errors.New("only STL is read: convert it, as MeshLab or `assimp export` does, and name the STL file in a <collision>")
	}
	path, err := l.job.locate(l.file, name)
	if err != nil {
		return nil, err
	}
	mesh, err := readSTL(path)
	if err == nil {
		l.read[name] = mesh
	}
	return mesh, err
}

// prism has this many sides, which enclose the unit circle, and runs from z = −1 to 1.
func prism(sides int) (mesh []triangle) {
	half := math.Pi / float64(sides)
	corner := func(i int, z float64) kin.Vec3 {
		sin, cos := math.Sincos(float64(2*i+1) * half)
		return kin.Vec3{X: cos / math.Cos(half), Y: sin / math.Cos(half), Z: z}
	}
	for i := range sides {
		a, b, c, d := corner(i, -1), corner(i+1, -1), corner(i+1, 1), corner(i, 1)
		mesh = append(mesh, triangle{a, b, c}, triangle{a, c, d}, triangle{b, a, {Z: -1}}, triangle{d, c, {Z: 1}})
	}
	return mesh
}

// longestFirst turns a triangle so that its longest edge runs from corner 0 to 1, and gives that edge's length.
func (t triangle) longestFirst() (turned triangle, length float64) {
	turned = t
	for range 3 {
		if edge := t[1].Sub(t[0]).Norm(); edge > length {
			turned, length = t, edge
		}
		t = triangle{t[1], t[2], t[0]}
	}
	return turned, length
}

// scatter visits points all over a triangle, at most step apart.
func (t triangle) scatter(step float64, visit func(kin.Vec3)) {
	t, length := t.longestFirst()
	height := t[2].Sub(t[0]).Cross(t[1].Sub(t[0]).Unit()).Norm()
	rows := math.Floor(height/step) + 1
	for row := 0.0; row <= rows; row++ {
		up := row / rows
		from, to := t[0].AddScaled(up, t[2].Sub(t[0])), t[1].AddScaled(up, t[2].Sub(t[1]))
		count := math.Floor((1-up)*length/step) + 1
		for i := 0.0; i <= count; i++ {
			visit(from.AddScaled(i/count, to.Sub(from)))
		}
	}
}
