package emulator

import (
	"encoding/binary"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unsafe"
)

// function is a kernel, ready to run.
type function struct {
	name          string
	code          []instruction
	constants     map[string][]byte
	wide, compact int   // where these arguments lie in the frame
	fresh         []int // the lines that have run for the first time, and are not yet recorded

	// stretched is set for the AVX2 form of a kernel of gen/widen, when it is to run on the Vectors of AVX-512.
	// Those have twice the lanes. So a Y register is taken for as long as a Z register, the offset of an
	// element from its Vector's start is doubled, and the count of elements is halved.
	stretched bool
}

// absent is the offset of an argument that a kernel lacks.
const absent = -1

// instruction has its operands in the assembler's order, with the result last.
type instruction struct {
	form
	operands []operand // without the mask, or the label
	mask     int       // the mask register, or 0 for none
	target   int       // the index of the instruction to which it jumps
	line     int
	hasRun   bool
}

type kind int

const (
	immediate kind = iota
	inGeneral
	inVector
	inMask
	inMemory
)

type operand struct {
	kind     kind
	register int    // of an address, the base
	index    int    // of an address
	scale    uint64 // of the index
	value    uint64 // an immediate, or the displacement of an address
	size     int    // the bytes that it holds. A source shorter than its instruction is repeated.
	doubled  bool   // it is an element of a Vector in a stretched function
}

// general names the general registers. Two more stand for the frame of arguments, and for the number 0.
var general = strings.Fields("AX BX CX DX SI DI BP R8 R9 R10 R11 R12 R13 R14 R15 FP SB")

const framePointer, alwaysZero = 15, 16

var (
	lowBytes        = strings.Fields("AL BL CL DL SIB DIB BPB")
	dataPattern     = regexp.MustCompile(`(?m)^DATA (\w+)<>\+(\d+)\(SB\)/8, \$(\S+)$`)
	registerPattern = regexp.MustCompile(`^([XYZK])(\d+)$`)
	addressPattern  = regexp.MustCompile(`^(?:(\w+)(?:<>)?\+)?(-?\d*)\((\w+)\)(?:\((\w+)\*(\d)\))?$`)
)

// parse reads the named function from a file of assembly. Whatever it does not know is an error, even off the path of a call.
func parse(text, name string, stretched bool) (*function, error) {
	f := &function{name: name, wide: absent, compact: absent, stretched: stretched}
	if err := f.readConstants(text); err != nil {
		return nil, err
	}
	before, body, found := strings.Cut(text, "\nTEXT ·"+name+"(SB)")
	if !found {
		return nil, fmt.Errorf("no function %s", name)
	}
	body, _, _ = strings.Cut(body, "\nTEXT ")
	lines := strings.Split(body, "\n")[1:]
	firstLine := strings.Count(before, "\n") + 3

	labels := map[string]int{}
	jumps := map[int]string{}
	for i, line := range lines {
		line, _, _ = strings.Cut(line, "//")
		words := strings.Fields(strings.ReplaceAll(line, ",", " "))
		if len(words) == 0 || words[0] == "DATA" || words[0] == "GLOBL" {
			continue
		}
		if label, ok := strings.CutSuffix(words[0], ":"); ok {
			labels[label] = len(f.code)
			continue
		}
		if strings.HasPrefix(words[0], "J") {
			jumps[len(f.code)] = words[1]
			words = words[:1]
		}
		in, err := f.instruction(words[0], words[1:])
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", firstLine+i, err)
		}
		in.line = firstLine + i
		f.code = append(f.code, in)
	}
	for i, label := range jumps {
		f.code[i].target = labels[label] // The assembler has checked that it exists.
	}
	return f, nil
}

func (f *function) readConstants(text string) error {
	f.constants = map[string][]byte{}
	for line := range strings.Lines(text) {
		if !strings.HasPrefix(line, "DATA") {
			continue
		}
		parts := dataPattern.FindStringSubmatch(line)
		if parts == nil || parts[2] != strconv.Itoa(len(f.constants[parts[1]])) {
			return fmt.Errorf("unknown data %q", line)
		}
		bits, err := strconv.ParseUint(parts[3], 0, 64)
		if strings.HasPrefix(parts[3], "(") {
			var x float64
			x, err = strconv.ParseFloat(strings.Trim(parts[3], "()"), 64)
			bits = math.Float64bits(x)
		}
		if err != nil {
			return err
		}
		f.constants[parts[1]] = binary.LittleEndian.AppendUint64(f.constants[parts[1]], bits)
	}
	return nil
}

func (f *function) instruction(mnemonic string, words []string) (instruction, error) {
	stem, broadcast := strings.CutSuffix(mnemonic, ".BCST")
	known, ok := forms[stem]
	if !ok {
		return instruction{}, fmt.Errorf("unknown instruction %s", mnemonic)
	}
	in := instruction{form: known}
	widest := 0
	for _, word := range words {
		o, err := f.operand(word)
		if err != nil {
			return in, err
		}
		if o.kind == inVector {
			widest = max(widest, o.size)
		}
		in.operands = append(in.operands, o)
	}

	for i := range in.operands {
		o := &in.operands[i]
		switch {
		case in.reads > 0 && (i == 0 && o.kind == inVector || o.kind == inMemory):
			o.size = in.reads
		case o.kind != inMemory:
		case broadcast:
			o.size = in.lane
		case o.register == alwaysZero && f.stretched:
			o.size = min(widest, len(vector{})/2)
		default:
			o.size = widest
			o.doubled = f.stretched && widest > 0
		}
		if name, _, ok := strings.Cut(words[i], "<>"); ok {
			data := f.constants[name]
			if int(o.value)+o.size > len(data) {
				return in, fmt.Errorf("%s reads past the end of %s", mnemonic, name)
			}
			o.value += uint64(uintptr(unsafe.Pointer(unsafe.SliceData(data))))
		}
	}

	if last := len(in.operands) - 1; in.maskable() && last > 0 && in.operands[last-1].kind == inMask {
		in.mask = in.operands[last-1].register
		in.operands = slices.Delete(in.operands, last-1, last)
	}
	if !in.isKnown() {
		return in, fmt.Errorf("unknown form of %s: %s", mnemonic, strings.Join(words, ", "))
	}
	return in, nil
}

// isKnown reports whether the machine can run the instruction on operands of these kinds.
func (in instruction) isKnown() bool {
	if len(in.operands) != in.arity || in.arity < 2 {
		return len(in.operands) == in.arity
	}
	first, second := in.operands[0], in.operands[1]
	switch {
	case in.action == less:
		return first.value == 1
	case in.action == shiftLeft || in.action == shiftRight:
		return first.kind == immediate
	case in.action == moveByte || in.action == moveInt32:
		return first.kind == inMemory
	case in.action < andMasks && in.action != compareWords:
		return first.kind != inVector && second.kind == inGeneral
	}
	return true
}

func (f *function) operand(word string) (operand, error) {
	if number, ok := strings.CutPrefix(word, "$"); ok {
		n, err := strconv.ParseInt(number, 0, 64)
		return operand{kind: immediate, value: uint64(n)}, err
	}
	if n := max(slices.Index(general, word), slices.Index(lowBytes, word)); n >= 0 {
		return operand{kind: inGeneral, register: n}, nil
	}
	if parts := registerPattern.FindStringSubmatch(word); parts != nil {
		n, err := strconv.Atoi(parts[2])
		o := operand{kind: inVector, register: n}
		switch {
		case parts[1] == "K":
			o.kind = inMask
		case parts[1] == "X":
			o.size = 16
		case parts[1] == "Y" && !f.stretched:
			o.size = 32
		default:
			o.size = 64
		}
		return o, err
	}

	parts := addressPattern.FindStringSubmatch(word)
	if parts == nil {
		return operand{}, fmt.Errorf("unknown operand %s", word)
	}
	offset, _ := strconv.Atoi(parts[2]) // A number that is left out is 0.
	scale, _ := strconv.Atoi(parts[5])
	o := operand{kind: inMemory, register: slices.Index(general, parts[3]), index: alwaysZero, scale: uint64(scale), value: uint64(offset)}
	if parts[4] != "" {
		o.index = slices.Index(general, parts[4])
	}
	if o.register < 0 || o.index < 0 {
		return o, fmt.Errorf("unknown register in %s", word)
	}
	if o.register == framePointer && parts[1] == "wide" {
		f.wide = offset
	}
	if o.register == framePointer && parts[1] == "compact" {
		f.compact = offset
	}
	return o, nil
}
