//go:build !purego && !noasm

#include "textflag.h"

// The test is 0 <= v, ordered and quiet: true for -0, false for any NaN.
// Taking the sign bit alone would get both wrong.
#define LE_OQ $0x12

// The order that undoes two in-lane packs of four registers, as bytes.
DATA packOrder<>+0(SB)/8, $0x0703060205010400
GLOBL packOrder<>(SB), RODATA|NOPTR, $8

// SIGNS32 stores the bits of the 32 floats at from(SI) to to(DI).
#define SIGNS32(from, to) \
	VCMPPS    LE_OQ, (from+0)(SI), Y4, Y0  \
	VCMPPS    LE_OQ, (from+32)(SI), Y4, Y1 \
	VCMPPS    LE_OQ, (from+64)(SI), Y4, Y2 \
	VCMPPS    LE_OQ, (from+96)(SI), Y4, Y3 \
	VPACKSSDW Y1, Y0, Y0                   \
	VPACKSSDW Y3, Y2, Y2                   \
	VPACKSSWB Y2, Y0, Y0                   \
	VPERMD    Y0, Y5, Y0                   \
	VPMOVMSKB Y0, AX                       \
	MOVL      AX, to(DI)

// func packSignsAVX2(dst *uint64, v *float32, words int)
//
// Four comparisons are narrowed to bytes, so that one VPMOVMSKB replaces four
// VMOVMSKPS. words is positive.
//
// Requires: AVX2
//   DI dst    SI v    CX words left    Y4 zero    Y5 packOrder
TEXT ·packSignsAVX2(SB), NOSPLIT, $0-24
	MOVQ      dst+0(FP), DI
	MOVQ      v+8(FP), SI
	MOVQ      words+16(FP), CX
	VXORPS    X4, X4, X4
	VPMOVZXBD packOrder<>(SB), Y5

word:
	SIGNS32(0, 0)
	SIGNS32(128, 4)
	ADDQ $256, SI
	ADDQ $8, DI
	DECQ CX
	JNZ  word
	VZEROUPPER
	RET

// func packSignsAVX512(dst *uint64, v *float32, words int)
//
// Four comparisons give four 16-bit masks, which leave in two stores. words is
// positive.
//
// Requires: AVX512F, AVX512BW
//   DI dst    SI v    CX words left    Z0 zero
TEXT ·packSignsAVX512(SB), NOSPLIT, $0-24
	MOVQ   dst+0(FP), DI
	MOVQ   v+8(FP), SI
	MOVQ   words+16(FP), CX
	VXORPS X0, X0, X0
	PCALIGN $32

word:
	VCMPPS   LE_OQ, (SI), Z0, K1
	VCMPPS   LE_OQ, 64(SI), Z0, K2
	VCMPPS   LE_OQ, 128(SI), Z0, K3
	VCMPPS   LE_OQ, 192(SI), Z0, K4
	KUNPCKWD K1, K2, K1
	KUNPCKWD K3, K4, K3
	KMOVD    K1, (DI)
	KMOVD    K3, 4(DI)
	ADDQ     $256, SI
	ADDQ     $8, DI
	DECQ     CX
	JNZ      word
	VZEROUPPER
	RET
