//go:build !purego && !noasm

#include "textflag.h"
#include "go_asm.h"

// Each lane runs SHA-1's compression on a block of its own, so a vector holds one
// word of four blocks. The 80 words of the schedule lie on the stack, and a round
// makes the word that is 16 rounds ahead of it.

#define ROTATE(by, from, to) \
	VSHL $by, from.S4, to.S4 \
	VSRI $(32-by), from.S4, to.S4

#define CHOOSE(b, c, d) \
	VMOV b.B16, V6.B16 \
	VBSL d.B16, c.B16, V6.B16

#define PARITY(b, c, d) \
	VEOR c.B16, d.B16, V6.B16 \
	VEOR b.B16, V6.B16, V6.B16

// Where c and d differ, b decides.
#define MAJORITY(b, c, d) \
	VEOR c.B16, d.B16, V6.B16 \
	VBSL d.B16, b.B16, V6.B16

// SCHEDULE has word i in V16.
#define SCHEDULE(i) \
	FMOVQ (16*(i+2))(R2), F17       \
	FMOVQ (16*(i+8))(R2), F18       \
	FMOVQ (16*(i+13))(R2), F19      \
	VEOR  V16.B16, V17.B16, V17.B16 \
	VEOR  V18.B16, V19.B16, V19.B16 \
	VEOR  V19.B16, V17.B16, V17.B16 \
	ROTATE(1, V17, V18)             \
	FMOVQ F18, (16*(i+16))(R2)

#define NO_SCHEDULE(i)

#define ONLY_SCHEDULE(i) \
	FMOVQ (16*i)(R2), F16 \
	SCHEDULE(i)

// ROUND leaves the new a in e. The old a comes last, as it was made last.
#define ROUND(i, mix, ahead, a, b, c, d, e) \
	FMOVQ (16*i)(R2), F16      \
	VADD  V16.S4, V5.S4, V7.S4 \
	VADD  V7.S4, e.S4, e.S4    \
	mix(b, c, d)               \
	VADD  V6.S4, e.S4, e.S4    \
	ROTATE(30, b, V7)          \
	VMOV  V7.B16, b.B16        \
	ROTATE(5, a, V6)           \
	VADD  V6.S4, e.S4, e.S4    \
	ahead(i)

// TWENTY does that many rounds. After five, each name is back in its place.
#define TWENTY(loop, constant, mix, ahead) \
	MOVD $constant, R3                       \
	VDUP R3, V5.S4                           \
	MOVD $4, R3                              \
loop:                                        \
	ROUND(0, mix, ahead, V0, V1, V2, V3, V4) \
	ROUND(1, mix, ahead, V4, V0, V1, V2, V3) \
	ROUND(2, mix, ahead, V3, V4, V0, V1, V2) \
	ROUND(3, mix, ahead, V2, V3, V4, V0, V1) \
	ROUND(4, mix, ahead, V1, V2, V3, V4, V0) \
	ADD  $(5*16), R2                         \
	SUB  $1, R3                              \
	CBNZ R3, loop

#define ROW(i, whole, x) \
	FMOVQ  (64*i)(R1), whole \
	VREV32 x.B16, x.B16

#define FINISH(i, x) \
	FMOVQ (64*i)(R0), F6     \
	VADD  x.S4, V6.S4, V6.S4 \
	FMOVQ F6, (64*i)(R0)

// func compressNEON(state *uint32, blocks *byte)
//
// The words of the state are 64 bytes apart, and so are the blocks. VST4 interleaves
// 16 bytes of each block, which transposes them into four words.
//
// Requires: ASIMD
//   R0 state    R1 blocks    R2 the round's word    R3 a count
//   V0-V4 the state    V5 the constant    V6-V7, V16-V19 spare
TEXT ·compressNEON(SB), 0, $1296-16
	MOVD state+0(FP), R0
	MOVD blocks+8(FP), R1
	ADD  $16, RSP, R2
	MOVD $4, R3

load:
	ROW(0, F0, V0)
	ROW(1, F1, V1)
	ROW(2, F2, V2)
	ROW(3, F3, V3)
	VST4.P [V0.S4, V1.S4, V2.S4, V3.S4], 64(R2)
	ADD    $16, R1
	SUB    $1, R3
	CBNZ   R3, load
	SUB    $(16*16), R2

	FMOVQ (R0), F0
	FMOVQ 64(R0), F1
	FMOVQ 128(R0), F2
	FMOVQ 192(R0), F3
	FMOVQ 256(R0), F4
	TWENTY(first, const_k0, CHOOSE, SCHEDULE)
	TWENTY(second, const_k1, PARITY, SCHEDULE)
	TWENTY(third, const_k2, MAJORITY, SCHEDULE)
	ONLY_SCHEDULE(0)
	ONLY_SCHEDULE(1)
	ONLY_SCHEDULE(2)
	ONLY_SCHEDULE(3)
	TWENTY(fourth, const_k3, PARITY, NO_SCHEDULE)
	FINISH(0, V0)
	FINISH(1, V1)
	FINISH(2, V2)
	FINISH(3, V3)
	FINISH(4, V4)
	RET
