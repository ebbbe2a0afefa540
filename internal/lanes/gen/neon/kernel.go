package main

// This file keeps a kernel's text, arguments, registers and constants, and writes its loops.

import (
	"fmt"
	"go/ast"
	"go/parser"
	"math"
	"slices"
	"strings"
)

// register is a general register, which holds an address or a count.
type register int

func (r register) String() string { return fmt.Sprint("R", int(r)) }

// vector lists the registers that hold a run of lanes, two in each. As an operand, a vector of one register stands
// for a run of any length. An instruction is written for each register in turn, so that neighbours are independent.
type vector []int

const (
	// R16 to R18 belong to the linker and the system.
	generalRegisters = 16
	vectorRegisters  = 32
	wordBytes        = 8
)

// kernel is a function being written.
type kernel struct {
	name, signature string
	// offsets holds where the arguments are in the frame, and frameBytes their size with the result's.
	offsets    map[string]int
	frameBytes int

	text   strings.Builder
	labels int
	// Registers are handed out in order, and taken back at the end of a scope. These count the ones in use.
	generals, vectors int

	// constants are the patterns in the kernel's table, and table holds its address.
	constants []uint64
	table     register
}

// begin starts a kernel. Each of its arguments is a slice or one word.
func begin(name, signature string) *kernel {
	k := &kernel{name: name + "NEON", signature: signature, offsets: map[string]int{}}
	parsed, err := parser.ParseExpr("func" + signature)
	if err != nil {
		panic(err)
	}
	function := parsed.(*ast.FuncType)
	for _, field := range function.Params.List {
		size := wordBytes
		if _, isSlice := field.Type.(*ast.ArrayType); isSlice {
			size = 3 * wordBytes
		}
		for _, argument := range field.Names {
			k.offsets[argument.Name] = k.frameBytes
			k.frameBytes += size
		}
	}
	if function.Results != nil {
		k.offsets["ret"] = k.frameBytes
		k.frameBytes += wordBytes
	}
	k.table = k.register()
	return k
}

func (k *kernel) declaration() string {
	return fmt.Sprintf("\n//go:noescape\nfunc %s%s\n", k.name, k.signature)
}

func (k *kernel) assembly() string {
	var data, start strings.Builder
	if len(k.constants) > 0 {
		symbol := k.name + "Constants<>"
		data.WriteString("\n")
		for i, pattern := range k.constants {
			for offset := i * constantBytes; offset < (i+1)*constantBytes; offset += wordBytes {
				fmt.Fprintf(&data, "DATA %s+%d(SB)/8, $0x%016x\n", symbol, offset, pattern)
			}
		}
		fmt.Fprintf(&data, "GLOBL %s(SB), RODATA|NOPTR, $%d\n", symbol, len(k.constants)*constantBytes)
		fmt.Fprintf(&start, "\tMOVD $%s(SB), %v\n", symbol, k.table)
	}
	return fmt.Sprintf("%s\n// func %s%s\nTEXT ·%s(SB), NOSPLIT, $0-%d\n%s%s\tRET\n",
		&data, k.name, k.signature, k.name, k.frameBytes, &start, &k.text)
}

func (k *kernel) emit(format string, operands ...any) {
	fmt.Fprintf(&k.text, "\t"+format+"\n", operands...)
}

func (k *kernel) register() register {
	if k.generals == generalRegisters {
		panic(k.name + " is out of general registers")
	}
	k.generals++
	return register(k.generals - 1)
}

// vector returns n consecutive registers.
func (k *kernel) vector(n int) (v vector) {
	if k.vectors+n > vectorRegisters {
		panic(k.name + " is out of vector registers")
	}
	for range n {
		v = append(v, k.vectors)
		k.vectors++
	}
	return v
}

// scope frees the registers that body takes.
func (k *kernel) scope(body func()) {
	generals, vectors := k.generals, k.vectors
	body()
	k.generals, k.vectors = generals, vectors
}

// repeat runs body count times, which is at least once, and leaves count at 0. The body is a scope.
func (k *kernel) repeat(count register, body func()) {
	top := k.label()
	k.scope(body)
	k.emit("SUBS $1, %v", count)
	k.emit("BNE %s", top)
}

// label marks the next instruction.
func (k *kernel) label() string {
	k.labels++
	name := fmt.Sprint("loop", k.labels)
	fmt.Fprintf(&k.text, "\n%s:\n", name)
	return name
}

// inParts calls body, as a scope, with the offset of each run of n registers within so many bytes.
func (k *kernel) inParts(bytes, n int, body func(offset int)) {
	for offset := 0; offset < bytes; offset += n * vectorBytes {
		k.scope(func() { body(offset) })
	}
}

// base, length and word load a slice's address, a slice's length and any other argument.
func (k *kernel) base(name string) register   { return k.argument(name, "_base", 0) }
func (k *kernel) length(name string) register { return k.argument(name, "_len", wordBytes) }
func (k *kernel) word(name string) register   { return k.argument(name, "", 0) }

func (k *kernel) argument(name, part string, offset int) register {
	r := k.register()
	k.emit("MOVD %s%s+%d(FP), %v", name, part, k.offsets[name]+offset, r)
	return r
}

// everywhere loads an argument into both lanes of a register.
func (k *kernel) everywhere(name string) vector {
	v := k.vector(1)
	k.scope(func() { k.emit("VDUP %v, V%d.D2", k.word(name), v[0]) })
	return v
}

func (k *kernel) advance(r register, bytes int) { k.emit("ADD $%d, %v", bytes, r) }

func (k *kernel) copyOf(r register) register {
	other := k.register()
	k.emit("MOVD %v, %v", r, other)
	return other
}

// plus returns a + b in a new register.
func (k *kernel) plus(a, b register) register {
	sum := k.register()
	k.emit("ADD %v, %v, %v", a, b, sum)
	return sum
}

// constantBytes lets one instruction fill two registers with a constant.
const constantBytes = 2 * vectorBytes

// fill sets every lane of v to a pattern from the kernel's table.
func (k *kernel) fill(v vector, pattern uint64) {
	if !slices.Contains(k.constants, pattern) {
		k.constants = append(k.constants, pattern)
	}
	offset := slices.Index(k.constants, pattern) * constantBytes
	for pair := range slices.Chunk(v, 2) {
		k.loadInto(pair, k.table, offset)
	}
}

// bits and float return a new register with a constant in both lanes.
func (k *kernel) bits(pattern uint64) vector {
	v := k.vector(1)
	k.fill(v, pattern)
	return v
}

func (k *kernel) float(value float64) vector { return k.bits(math.Float64bits(value)) }
