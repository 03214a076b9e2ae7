//go:build !purego && !noasm

#include "textflag.h"

// Slots lie across the lanes. A block of slots keeps its minima and
// coefficients in registers while every element is broadcast past it, so the
// loop costs a multiply, an add and a minimum per vector, and stores nothing.

// ARGS sets up the registers that both routines use. An element's address is
// R8 + 4*AX, with AX counting up from R9 to zero.
#define ARGS \
	MOVQ sig+0(FP), DI    \
	MOVQ mul+8(FP), SI    \
	MOVQ add+16(FP), DX   \
	MOVQ slots+24(FP), CX \
	MOVQ elems+32(FP), R8 \
	MOVQ n+40(FP), R9     \
	LEAQ (R8)(R9*4), R8   \
	NEGQ R9

#define LOAD(off, least, mul, add) \
	VMOVUPS off(DI), least \
	VMOVUPS off(SI), mul   \
	VMOVUPS off(DX), add

#define LOWER(elem, mul, add, tmp, least) \
	VPMULLD elem, mul, tmp \
	VPADDD  add, tmp, tmp  \
	VPMINUD tmp, least, least

#define ADVANCE(slots) \
	ADDQ $(4*slots), DI \
	ADDQ $(4*slots), SI \
	ADDQ $(4*slots), DX \
	SUBQ $slots, CX

// func minHashAVX2(sig, mul, add *uint32, slots int, elems *uint32, n int)
//
// Blocks of 32 slots, then of 8. The last block moves back to end at the last
// slot, which is harmless because a minimum can be taken twice. slots is at
// least 8, and n is positive.
//
// Requires: AVX2
//   DI sig    SI mul    DX add    CX slots left
//   Y0-Y3 minima    Y4-Y7 mul    Y8-Y11 add    Y12 the element
TEXT ·minHashAVX2(SB), NOSPLIT, $0-48
	ARGS

block32:
	CMPQ CX, $32
	JLT  block8
	LOAD(0, Y0, Y4, Y8)
	LOAD(32, Y1, Y5, Y9)
	LOAD(64, Y2, Y6, Y10)
	LOAD(96, Y3, Y7, Y11)
	MOVQ R9, AX
	PCALIGN $32

elem32:
	VPBROADCASTD (R8)(AX*4), Y12
	LOWER(Y12, Y4, Y8, Y13, Y0)
	LOWER(Y12, Y5, Y9, Y14, Y1)
	LOWER(Y12, Y6, Y10, Y13, Y2)
	LOWER(Y12, Y7, Y11, Y14, Y3)
	INCQ         AX
	JNZ          elem32
	VMOVDQU      Y0, (DI)
	VMOVDQU      Y1, 32(DI)
	VMOVDQU      Y2, 64(DI)
	VMOVDQU      Y3, 96(DI)
	ADVANCE(32)
	JMP          block32

block8:
	TESTQ CX, CX
	JLE   done
	CMPQ  CX, $8
	JGE   load8
	LEAQ  -32(DI)(CX*4), DI
	LEAQ  -32(SI)(CX*4), SI
	LEAQ  -32(DX)(CX*4), DX

load8:
	LOAD(0, Y0, Y4, Y8)
	MOVQ R9, AX

elem8:
	VPBROADCASTD (R8)(AX*4), Y12
	LOWER(Y12, Y4, Y8, Y13, Y0)
	INCQ         AX
	JNZ          elem8
	VMOVDQU      Y0, (DI)
	ADVANCE(8)
	JMP          block8

done:
	VZEROUPPER
	RET

// func minHashAVX512(sig, mul, add *uint32, slots int, elems *uint32, n int)
//
// Blocks of 64 slots, then of 16 under a mask. n is positive.
//
// Requires: AVX512F, BMI2
//   The registers of minHashAVX2, at full width, and K1 the slots in use
TEXT ·minHashAVX512(SB), NOSPLIT, $0-48
	ARGS

block64:
	CMPQ CX, $64
	JLT  block16
	LOAD(0, Z0, Z4, Z8)
	LOAD(64, Z1, Z5, Z9)
	LOAD(128, Z2, Z6, Z10)
	LOAD(192, Z3, Z7, Z11)
	MOVQ R9, AX
	PCALIGN $32

elem64:
	VPBROADCASTD (R8)(AX*4), Z12
	LOWER(Z12, Z4, Z8, Z13, Z0)
	LOWER(Z12, Z5, Z9, Z14, Z1)
	LOWER(Z12, Z6, Z10, Z13, Z2)
	LOWER(Z12, Z7, Z11, Z14, Z3)
	INCQ         AX
	JNZ          elem64
	VMOVDQU32    Z0, (DI)
	VMOVDQU32    Z1, 64(DI)
	VMOVDQU32    Z2, 128(DI)
	VMOVDQU32    Z3, 192(DI)
	ADVANCE(64)
	JMP          block64

block16:
	TESTQ       CX, CX
	JLE         done
	MOVL        $-1, AX
	BZHIL       CX, AX, AX
	KMOVW       AX, K1
	VMOVDQU32.Z (DI), K1, Z0
	VMOVDQU32.Z (SI), K1, Z4
	VMOVDQU32.Z (DX), K1, Z8
	MOVQ        R9, AX
	PCALIGN     $32

elem16:
	VPBROADCASTD (R8)(AX*4), Z12
	LOWER(Z12, Z4, Z8, Z13, Z0)
	INCQ         AX
	JNZ          elem16
	VMOVDQU32    Z0, K1, (DI)
	ADVANCE(16)
	JMP          block16

done:
	VZEROUPPER
	RET
