//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// Registers: DI the kernel, CX the row, R13 the block's masses, R10 its pairs, R14 the step.
// A list of codes ends at BX, and AX counts up to 0 through it. The frame has the shared inflow of
// each row of the group.

// func sweepAVX2(k *kernel)
TEXT ·sweepAVX2(SB), NOSPLIT, $64-8
	MOVQ k+0(FP), DI
	MOVQ kernel_row(DI), CX
	MOVQ kernel_step(DI), R14
	MOVQ kernel_ownFirst(DI), R8
	MOVQ kernel_ownCodes(DI), R9
	MOVQ kernel_pairs(DI), R10
	MOVQ kernel_exits(DI), R11
	MOVQ kernel_exitOf(DI), R12
	MOVQ kernel_x(DI), R13

group:
	MOVQ    CX, DX
	ANDQ    $-8, DX
	LEAQ    (R13)(DX*8), SI

	// Claim the masses some way ahead for writing. Another worker may have read them, and a store
	// that waits for its core holds up all that follow.
	MOVQ R14, AX
	SHLQ $10, AX
	ADDQ SI, AX
	BYTE $0x0F; BYTE $0x0D; BYTE $0x08 // PREFETCHW (AX)

	SHRQ    $2, DX
	ADDQ    kernel_sharedFirst(DI), DX
	MOVWQZX (DX), AX
	MOVWQZX 2(DX), BX
	VXORPD  Y0, Y0, Y0
	VXORPD  Y1, Y1, Y1
	SUBQ    BX, AX
	JEQ     rows
	ADDQ    BX, BX
	ADDQ    kernel_sharedCodes(DI), BX
	PCALIGN $32

shared:
	MOVWQZX      (BX)(AX*2), DX
	ADDQ         DX, DX
	VBROADCASTSD pair_rate(R10)(DX*8), Y2
	MOVQ         pair_offset(R10)(DX*8), DX
	VMULPD       (SI)(DX*8), Y2, Y3
	VMULPD       32(SI)(DX*8), Y2, Y2
	VADDPD       Y3, Y0, Y0
	VADDPD       Y2, Y1, Y1
	INCQ         AX
	JNE          shared

rows:
	VMOVUPD Y0, (SP)
	VMOVUPD Y1, 32(SP)
	MOVQ    CX, R15
	ANDQ    $7, R15 // the row within its group

row:
	LEAQ    (R13)(CX*8), SI
	VMOVSD  (SP)(R15*8), X0
	MOVWQZX (R8)(CX*2), AX
	MOVWQZX 2(R8)(CX*2), BX
	SUBQ    BX, AX
	JEQ     store
	LEAQ    (R9)(BX*2), BX

own:
	MOVWQZX (BX)(AX*2), DX
	ADDQ    DX, DX
	VMOVSD  pair_rate(R10)(DX*8), X1
	MOVQ    pair_offset(R10)(DX*8), DX
	VMULSD  (SI)(DX*8), X1, X1
	VADDSD  X1, X0, X0
	INCQ    AX
	JNE     own

store:
	MOVWQZX (R12)(CX*2), DX
	ADDQ    DX, DX
	VMULSD  exit_inverse(R11)(DX*8), X0, X0
	VMOVSD  X0, (SI)
	ADDQ    R14, CX
	ADDQ    R14, R15
	CMPQ    R15, $8
	JCS     row
	CMPQ    CX, (kernel_exitOf+8)(DI)
	JCS     group
	VZEROUPPER
	RET
