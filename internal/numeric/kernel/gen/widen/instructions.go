package main

import "github.com/mmcloughlin/avo/operand"

// instruction takes its operands in the assembler's order, with the result last.
type instruction func(...operand.Op)

// instructions holds the instructions that differ between float64 and float32.
type instructions struct {
	add, subtract, multiply, divide, root instruction
	addProduct, subtractProduct           instruction
	least, greatest, compare              instruction

	blendMasked instruction                                  // of AVX-512, which chooses by a mask register
	blendSigned func(mask, chosen, other, result operand.Op) // of AVX2, which chooses by the sign bits of a vector

	addBits, subtractBits, shiftLeft, shiftRight instruction
}

func (c *compiler) forFloat64() instructions {
	return instructions{
		add:             c.VADDPD,
		subtract:        c.VSUBPD,
		multiply:        c.VMULPD,
		divide:          c.VDIVPD,
		root:            c.VSQRTPD,
		addProduct:      c.VFMADD231PD,
		subtractProduct: c.VFNMADD231PD,
		least:           c.VMINPD,
		greatest:        c.VMAXPD,
		compare:         c.VCMPPD,
		blendMasked:     c.VBLENDMPD,
		blendSigned:     c.VBLENDVPD,
		addBits:         c.VPADDQ,
		subtractBits:    c.VPSUBQ,
		shiftLeft:       c.VPSLLQ,
		shiftRight:      c.VPSRLQ,
	}
}

func (c *compiler) forFloat32() instructions {
	return instructions{
		add:             c.VADDPS,
		subtract:        c.VSUBPS,
		multiply:        c.VMULPS,
		divide:          c.VDIVPS,
		root:            c.VSQRTPS,
		addProduct:      c.VFMADD231PS,
		subtractProduct: c.VFNMADD231PS,
		least:           c.VMINPS,
		greatest:        c.VMAXPS,
		compare:         c.VCMPPS,
		blendMasked:     c.VBLENDMPS,
		blendSigned:     c.VBLENDVPS,
		addBits:         c.VPADDD,
		subtractBits:    c.VPSUBD,
		shiftLeft:       c.VPSLLD,
		shiftRight:      c.VPSRLD,
	}
}
