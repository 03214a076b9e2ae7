//go:build !purego && !noasm

#include "textflag.h"

// SUM8 leaves the sum of Y0's lanes in the low lane of X0. It overwrites X1.
#define SUM8 \
	VEXTRACTF128 $1, Y0, X1 \
	VADDPS       X1, X0, X0 \
	VMOVHLPS     X0, X0, X1 \
	VADDPS       X1, X0, X0 \
	VMOVSHDUP    X0, X1     \
	VADDSS       X1, X0, X0

// MULADD adds the product of the vectors at off(SI) and off(DI) to sum.
#define MULADD(off, tmp, sum) \
	VMOVUPS     off(SI), tmp \
	VFMADD231PS off(DI), tmp, sum

// func dotAVX2(a, b *float32, n int) float32
//
// Two loads feed each FMA, so one FMA starts per cycle and four sums cover its
// latency. The tail takes 16, 8, 4 and then single elements: a narrow load
// zeroes the rest of its register, so no mask is needed.
//
// Requires: AVX2, FMA
//   SI a    DI b    CX elements left    Y0-Y3 sums
TEXT ·dotAVX2(SB), NOSPLIT, $0-28
	MOVQ   a+0(FP), SI
	MOVQ   b+8(FP), DI
	MOVQ   n+16(FP), CX
	VXORPS X0, X0, X0
	VXORPS X1, X1, X1
	VXORPS X2, X2, X2
	VXORPS X3, X3, X3
	SUBQ   $32, CX
	JB     tail
	PCALIGN $32

by32:
	MULADD(0, Y4, Y0)
	MULADD(32, Y5, Y1)
	MULADD(64, Y6, Y2)
	MULADD(96, Y7, Y3)
	SUBQ $-128, SI
	SUBQ $-128, DI
	SUBQ $32, CX
	JAE  by32

tail:
	ANDL $31, CX
	JNZ  by16

done:
	VADDPS Y1, Y0, Y0
	VADDPS Y3, Y2, Y2
	VADDPS Y2, Y0, Y0
	SUM8
	VMOVSS X0, ret+24(FP)
	VZEROUPPER
	RET

by16:
	TESTB $16, CX
	JZ    by8
	MULADD(0, Y4, Y0)
	MULADD(32, Y5, Y1)
	ADDQ  $64, SI
	ADDQ  $64, DI

by8:
	TESTB $8, CX
	JZ    by4
	MULADD(0, Y4, Y2)
	ADDQ  $32, SI
	ADDQ  $32, DI

by4:
	TESTB       $4, CX
	JZ          singles
	VMOVUPS     (SI), X4
	VMOVUPS     (DI), X5
	VFMADD231PS Y5, Y4, Y3
	ADDQ        $16, SI
	ADDQ        $16, DI

singles:
	ANDL $3, CX
	JZ   done

by1:
	VMOVSS      -4(SI)(CX*4), X4
	VMOVSS      -4(DI)(CX*4), X5
	VFMADD231PS Y5, Y4, Y3
	DECL        CX
	JNZ         by1
	JMP         done

// func dotAVX512(a, b *float32, n int) float32
//
// Four sums as in dotAVX2; fewer than 64 elements use two. The last 1 to 15
// elements are read under a mask.
//
// Requires: AVX512F, AVX512DQ, BMI2
//   SI a    DI b    CX elements left    Z0-Z3 sums
TEXT ·dotAVX512(SB), NOSPLIT, $0-28
	MOVQ   a+0(FP), SI
	MOVQ   b+8(FP), DI
	MOVQ   n+16(FP), CX
	VXORPS X0, X0, X0
	VXORPS X1, X1, X1
	SUBQ   $64, CX
	JB     by32
	VXORPS X2, X2, X2
	VXORPS X3, X3, X3
	PCALIGN $32

by64:
	MULADD(0, Z4, Z0)
	MULADD(64, Z5, Z1)
	MULADD(128, Z6, Z2)
	MULADD(192, Z7, Z3)
	ADDQ   $256, SI
	ADDQ   $256, DI
	SUBQ   $64, CX
	JAE    by64
	VADDPS Z2, Z0, Z0
	VADDPS Z3, Z1, Z1

by32:
	TESTB $32, CX
	JZ    tail
	MULADD(0, Z4, Z0)
	MULADD(64, Z5, Z1)
	SUBQ  $-128, SI
	SUBQ  $-128, DI

tail:
	TESTB $31, CX
	JNZ   by16

done:
	VADDPS        Z1, Z0, Z0
	VEXTRACTF32X8 $1, Z0, Y1
	VADDPS        Y1, Y0, Y0
	SUM8
	VMOVSS        X0, ret+24(FP)
	VZEROUPPER
	RET

by16:
	TESTB $16, CX
	JZ    masked
	MULADD(0, Z4, Z0)
	ADDQ  $64, SI
	ADDQ  $64, DI

masked:
	ANDL        $15, CX
	JZ          done
	MOVL        $-1, AX
	BZHIL       CX, AX, AX
	KMOVW       AX, K1
	VMOVUPS.Z   (SI), K1, Z4
	VFMADD231PS (DI), Z4, K1, Z1
	JMP         done
