// Command gen writes the amd64 kernels of packages lanes and scan. Each of lanes' is described once, for any
// vector width, and computes what its namesake in pure Go does. It is a module of its own to keep avo out of the
// product's dependencies.
package main

import (
	"flag"
	"fmt"
	"math"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	// A row is sixteen floats, one for each lane. As complex numbers, its first half is the real parts.
	rowShift   = 7
	rowBytes   = 1 << rowShift
	halfBytes  = rowBytes / 2
	floatShift = operand.U8(3)
)

// isa is an instruction set, with the bytes in one of its vectors.
type isa struct {
	name  string
	bytes int
}

type vector = reg.VecVirtual

func main() {
	rows := flag.Bool("rows", false, "write the kernels of package scan")
	flag.Parse()
	asm.ConstraintExpr("!purego")
	defer asm.Generate()
	if *rows {
		scanKernels()
		return
	}
	for _, set := range []isa{{"AVX2", 32}, {"AVX512", 64}} {
		set.normals()
		set.radix2()
		set.radix4()
		set.recur()
		set.filter()
		set.color()
		set.dot()
		set.products()
		set.exp()
		set.log()
		set.greatest()
		set.inner()
		set.addScaled()
		set.addProducts()
		set.multiply(4)
		set.multiply(1)
		set.predict()
		set.update()
		set.whiten()
		set.whitenRow()
		set.decays()
		set.residuals()
		set.run()
	}
}

// begin starts a kernel, which is named after the instruction set.
func (s isa) begin(name, signature string) {
	asm.TEXT(name+s.name, asm.NOSPLIT, "func"+signature)
	asm.Pragma("noescape")
}

func end() {
	asm.VZEROUPPER()
	asm.RET()
}

// base, length and pointer load a slice's address, a slice's length and a pointer from the kernel's arguments.
func base(name string) reg.Register   { return asm.Load(asm.Param(name).Base(), asm.GP64()) }
func length(name string) reg.Register { return asm.Load(asm.Param(name).Len(), asm.GP64()) }
func pointer(name string) reg.Register {
	return asm.Load(asm.Param(name), asm.GP64())
}

func at(address reg.Register, offset int) operand.Mem {
	return operand.Mem{Base: address, Disp: offset}
}

func advance(address reg.Register, bytes int) { asm.ADDQ(operand.U32(bytes), address) }

func copyOf(r reg.Register) reg.Register {
	other := asm.GP64()
	asm.MOVQ(r, other)
	return other
}

var labels int

// label marks the next instruction.
func label() operand.LabelRef {
	labels++
	name := fmt.Sprint("loop", labels)
	asm.Label(name)
	return operand.LabelRef(name)
}

// repeat runs body count times, which is at least once.
func repeat(count reg.Register, body func()) {
	top := label()
	body()
	asm.DECQ(count)
	asm.JNZ(top)
}

func (s isa) vector() vector {
	if s.bytes == 64 {
		return asm.ZMM()
	}
	return asm.YMM()
}

// op returns a ∘ b in a new register, for an instruction ∘.
func (s isa) op(instruction func(...operand.Op), a, b operand.Op) vector {
	out := s.vector()
	instruction(b, a, out)
	return out
}

func (s isa) load(from operand.Op) vector {
	out := s.vector()
	asm.VMOVUPD(from, out)
	return out
}

func (s isa) broadcast(from operand.Mem) vector {
	out := s.vector()
	asm.VBROADCASTSD(from, out)
	return out
}

// constants holds the vectors that have been declared, by their pattern.
var constants = map[uint64]operand.Mem{}

// bits returns a vector in memory with the pattern in every lane.
func bits(pattern uint64) operand.Mem {
	if _, ok := constants[pattern]; !ok {
		constants[pattern] = asm.GLOBL(fmt.Sprintf("c%016x", pattern), asm.RODATA|asm.NOPTR)
		for lane := range 8 {
			asm.DATA(8*lane, operand.U64(pattern))
		}
	}
	return constants[pattern]
}

func float(value float64) operand.Mem { return bits(math.Float64bits(value)) }
