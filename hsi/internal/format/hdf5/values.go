package hdf5

import (
	"strings"

	"gohsi/hsi/internal/format/array"
	"gohsi/hsi/internal/format/text"
	"gohsi/hsi/internal/raster"
)

// Classes of type.
const (
	classInteger   = 0
	classFloat     = 1
	classString    = 3
	classBits      = 4
	classCompound  = 6
	classReference = 7
	classEnum      = 8
	classVariable  = 9
	classComplex   = 11
)

type dataType struct {
	class, size int
	element     array.Element // its Type is 0 unless the values are plain numbers
	isText      bool
	ofReference bool // a list of references, of variable length
}

// mantissaBits tells IEEE floats from others of the same size, such as bfloat16.
var mantissaBits = map[int]int{2: 10, 4: 23, 8: 52}

func (c *cursor) dataType() dataType {
	t := dataType{class: c.int(1) & 15}
	flags := c.int(3)
	t.size = c.int(4)
	if t.class == classEnum { // booleans among them; its integer type comes next
		c.skip(1)
		flags = c.int(3)
		c.skip(4)
	}
	const bigEndian, signed, vaxOrder = 0x01, 0x08, 0x40
	kind := raster.Unsigned
	switch t.class {
	case classInteger, classEnum, classBits, classFloat:
		offset, precision := c.int(2), c.int(2)
		if t.class == classFloat {
			kind = raster.Float
			if c.skip(3); c.int(1) != mantissaBits[t.size] || flags&vaxOrder != 0 {
				break
			}
		} else if flags&signed != 0 {
			kind = raster.Signed
		}
		if offset == 0 && precision == 8*t.size {
			t.element, _ = array.ElementOf(kind, t.size, flags&bigEndian != 0)
		}
	case classString:
		t.isText = true
	case classVariable:
		t.isText, t.ofReference = flags&15 == 1, c.int(1)&15 == classReference
	}
	return t
}

// A space is a shape, and the most that each axis may grow to.
type space struct{ shape, limits []int }

func (c *cursor) space() space {
	const hasLimits, null = 1, 2
	version, rank, flags := c.int(1), c.int(1), c.int(1)
	if kind := c.int(1); version > 1 && kind == null {
		return space{shape: []int{0}, limits: []int{0}}
	}
	c.skip(when(version == 1, 4))
	if rank > array.MaxRank {
		c.damaged("an array has %d axes", rank)
		return space{}
	}
	s := space{shape: make([]int, rank), limits: make([]int, rank)}
	for axis := range rank {
		s.shape[axis] = c.length()
	}
	copy(s.limits, s.shape)
	for axis := range when(flags&hasLimits != 0, rank) {
		if s.limits[axis] = int(c.optional(c.lengthSize)); s.limits[axis] != nowhere && s.limits[axis] < s.shape[axis] {
			c.damaged("an array is larger than its own limit")
		}
	}
	return s
}

// maxAttributeValues is the most in an attribute that is read; larger ones are skipped.
const maxAttributeValues = array.MaxBands

// attributes returns those that are numbers or text, and the address of each
// axis's dimension scale if the object lists them.
func (o *object) attributes() (attributes map[string]array.Attribute, scales []int64) {
	attributes = map[string]array.Attribute{}
	o.each(msgAttribute, msgAttributeInfo, func(c *cursor) {
		name, t, count := c.attributeHeader()
		if count > maxAttributeValues || c.err != nil {
			return
		}
		switch {
		case t.element.Type != 0:
			attributes[name] = array.Attribute{Numbers: numbers(t.element, c.bytes(count*t.size))}
		case t.isText && t.size > 0:
			var texts []string
			for i := 0; i < count && c.err == nil; i++ {
				value := c.part(t.size)
				if t.class == classVariable {
					value = value.variable()
				}
				texts = append(texts, strings.TrimSpace(text.Name(value.data)))
			}
			attributes[name] = array.Attribute{Text: texts}
		case t.ofReference && name == "dimension_list" && count <= array.MaxRank:
			scales = make([]int64, count)
			for axis := range scales {
				if list := c.part(t.size).variable(); len(list.data) > 0 {
					scales[axis] = list.address()
				}
			}
		}
	})
	return attributes, scales
}

// attributeHeader leaves the cursor at the values.
func (c *cursor) attributeHeader() (name string, t dataType, count int) {
	const sharedType, sharedSpace = 1, 2
	version, flags := c.int(1), c.int(1)
	sizes := [...]int{c.int(2), c.int(2), c.int(2)}
	c.skip(when(version == 3, 1))
	var parts [3]*cursor
	for i, size := range sizes {
		if version == 1 {
			size, flags = padded(size), 0
		}
		parts[i] = c.part(size)
	}
	if flags&sharedType != 0 {
		parts[1] = parts[1].followShared(msgType)
	}
	if parts[1] == nil || flags&sharedSpace != 0 {
		return "", dataType{}, 0
	}
	if name = text.Name(parts[0].data); name == "Scale_Factor" {
		name = "reflectance_scale_factor" // NEON's, which divides; in lower case it would pass for CF's, which multiplies
	}
	return strings.ToLower(name), parts[1].dataType(), int(array.Product(parts[2].space().shape...))
}

// numbers decodes a few stored values.
func numbers(element array.Element, data []byte) []float64 {
	a := &array.Array{Shape: []int{len(data) / element.Type.Size()}, Element: element}
	a.Read = func(s *array.Sink) error { return s.ReadDense(array.InMemory(data), 0, []int{0}) }
	if values := a.Numbers(nil); values != nil {
		return raster.AllFloats(values)
	}
	return nil
}
