package eds

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// maxObjects bounds what compact arrays may expand to. Real drives have a few hundred to a few thousand.
const maxObjects = 100_000

var objectSection = regexp.MustCompile(`^([0-9a-f]{4})(?:sub([0-9a-f]{1,2}))?$`)

// Parse reads a data sheet that has been decoded to UTF-8. Errors begin with name and the line.
func Parse(name, text string) (*File, error) {
	file, err := parse(text)
	if err != nil {
		return nil, fmt.Errorf("%s:%w", name, err)
	}
	return file, nil
}

func parse(text string) (*File, error) {
	sections, err := splitSections(text)
	if err != nil {
		return nil, err
	}
	file := &File{}
	definedAt := map[string]int{}
	for i := range sections {
		s := &sections[i]
		if s.name == "deviceinfo" {
			file.Vendor, file.Product = s.fields["vendorname"].text, s.fields["productname"].text
		}
		objects, err := s.objects()
		if err != nil {
			return nil, err
		}
		for _, o := range objects {
			if line, twice := definedAt[o.Address()]; twice {
				return nil, errorAt(s.line, "object %s was already defined at line %d; remove one of the two", o.Address(), line)
			}
			definedAt[o.Address()] = s.line
		}
		if file.Objects = append(file.Objects, objects...); len(file.Objects) > maxObjects {
			return nil, errorAt(s.line, "more than %d objects; this is not one drive's data sheet", maxObjects)
		}
	}
	if len(file.Objects) == 0 {
		return nil, errorAt(1, "no object such as [1000] is defined; name the EDS or DCF file from the drive's vendor")
	}
	slices.SortFunc(file.Objects, byAddress)
	return file, nil
}

// objects returns the variables that a section defines: none for file information and for the
// heading of an array or record, many for a compact array.
func (s *section) objects() ([]Object, error) {
	address := objectSection.FindStringSubmatch(s.name)
	if address == nil {
		return nil, nil
	}
	compact, err := s.integer("CompactSubObj", 254)
	if err != nil {
		return nil, err
	}
	kind, err := s.integer("ObjectType", math.MaxUint8)
	if err != nil {
		return nil, err
	}
	const domain, variable = 2, 7
	if address[2] == "" && compact == 0 && kind != 0 && kind != domain && kind != variable {
		return nil, nil
	}
	index, _ := strconv.ParseUint(address[1], 16, 16)  // the pattern admits only hex digits
	sub, _ := strconv.ParseUint("0"+address[2], 16, 8) // likewise
	o, err := s.variable(kind == domain, index >= 0x2000 && index < 0x6000)
	if err != nil {
		return nil, err
	}
	o.Index, o.Sub = uint16(index), uint8(sub)
	if compact == 0 {
		return []Object{o}, nil
	}
	array := []Object{{Index: o.Index, Name: o.Name, Type: Uint8, Access: ReadOnly, Default: Value{Given: true, Number: compact}}}
	for o.Sub = 1; int64(o.Sub) <= compact; o.Sub++ {
		array = append(array, o)
	}
	return array, nil
}

// variable takes a value that it cannot read as not given if the object is the vendor's own, which armd does not need.
func (s *section) variable(isDomain, isVendors bool) (Object, error) {
	o := Object{Name: s.fields["parametername"].text, Access: Access(s.word("AccessType").text)}
	dataType, err := s.integer("DataType", math.MaxUint16)
	if err != nil {
		return o, err
	}
	o.Type = DataType(dataType)
	if isDomain {
		o.Type = Domain
		if o.Access == "" {
			o.Access = ReadWrite
		}
	}
	if o.Type == 0 {
		return o, errorAt(s.line, "[%s] has no DataType; is the file cut short?", s.name)
	}
	if !slices.Contains([]Access{Constant, ReadOnly, WriteOnly, ReadWrite, ReadWriteInput, ReadWriteOutput}, o.Access) {
		return o, errorAt(s.word("AccessType").line, "AccessType %.20q is not one of ro, wo, rw, rwr, rww, const", o.Access)
	}
	mappable, err := s.integer("PDOMapping", 1)
	if err != nil {
		return o, err
	}
	o.Mappable = mappable == 1
	values := []*Value{&o.Default, &o.Configured, &o.Low, &o.High}
	for i, key := range []string{"DefaultValue", "ParameterValue", "LowLimit", "HighLimit"} {
		if value, err := s.value(key, o.Type); err == nil {
			*values[i] = value
		} else if !isVendors {
			return o, err
		}
	}
	return o, nil
}

// integer reads a field between 0 and most. An absent field is 0.
func (s *section) integer(key string, most int64) (int64, error) {
	f := s.word(key)
	if f.text == "" {
		return 0, nil
	}
	n, ok := parseInteger(f.text)
	if !ok || n < 0 || n > most {
		return 0, errorAt(f.line, "%s is %.20q; expected a number from 0 to %d", key, f.text, most)
	}
	return n, nil
}

func (s *section) value(key string, t DataType) (Value, error) {
	if t.Size() == 0 {
		text := s.fields[fold(key)].text
		return Value{Given: text != "", Text: text}, nil
	}
	f := s.word(key)
	if f.text == "" || f.text == "-" {
		return Value{}, nil
	}
	parseNumber := parseSum
	if t.Real() {
		parseNumber = parseReal
	}
	v, ok := parseNumber(f.text, t)
	if !ok {
		return v, errorAt(f.line, "%s is %.40q; expected a number such as 10, 0x0A or $NODEID+0x200", key, f.text)
	}
	return v, nil
}

// parseSum reads an integer, to which the node id may be added on either side.
func parseSum(text string, t DataType) (Value, bool) {
	v := Value{Given: true}
	for term := range strings.SplitSeq(strings.TrimPrefix(text, "+"), "+") {
		if term = strings.TrimSpace(term); term == "$nodeid" {
			v.AddNode = true
			continue
		}
		n, ok := parseInteger(term)
		if !ok {
			return v, false
		}
		v.Number += n
	}
	// Files write negative numbers of signed types as bit patterns too: 0xFD for -3.
	if unused := 64 - 8*t.Size(); t.Signed() && v.Number>>(64-unused) == 0 {
		v.Number = v.Number << unused >> unused
	}
	return v, true
}

// parseInteger reads decimal, hexadecimal (0x) and octal (leading 0), as CiA 306 defines them.
func parseInteger(text string) (int64, bool) {
	if n, err := strconv.ParseInt(text, 0, 64); err == nil {
		return n, true
	}
	n, err := strconv.ParseUint(text, 0, 64)
	return int64(n), err == nil
}

// parseReal reads a decimal number, or its IEEE bits in hexadecimal.
func parseReal(text string, t DataType) (Value, bool) {
	if strings.HasPrefix(text, "0x") {
		return parseSum(text, t)
	}
	x, err := strconv.ParseFloat(text, 64)
	if t == Real32 {
		return Value{Given: true, Number: int64(math.Float32bits(float32(x)))}, err == nil
	}
	return Value{Given: true, Number: int64(math.Float64bits(x))}, err == nil
}
