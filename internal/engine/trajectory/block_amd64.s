//go:build !purego

#include "textflag.h"

// A term is four int32: level, min, max, delta. A vector is 32 bytes.

// func runAVX2(block []vector, program []term, length int, rules []int32) int
TEXT ·runAVX2(SB), NOSPLIT, $0-88
	MOVQ block_base+0(FP), DI
	MOVQ program_base+24(FP), SI
	MOVQ length+48(FP), R8
	SHLQ $4, R8                   // bytes a rule
	MOVQ rules_base+56(FP), R9
	MOVQ rules_len+64(FP), R10
	XORQ AX, AX                   // rules done

rule:
	CMPQ    AX, R10
	JGE     done
	MOVLQSX (R9)(AX*4), BX
	IMULQ   R8, BX
	ADDQ    SI, BX                // the rule's first term
	CMPL    (BX), $0
	JLT     done                  // irregular
	LEAQ    (BX)(R8*1), R11       // the end of its terms
	MOVQ    BX, CX
	VPXOR   Y0, Y0, Y0            // lanes that fail

test:
	MOVL         (CX), DX
	SHLQ         $5, DX
	VMOVDQU      (DI)(DX*1), Y1
	VPBROADCASTD 4(CX), Y2
	VPBROADCASTD 8(CX), Y3
	VPCMPGTD     Y1, Y2, Y2       // min > tokens
	VPCMPGTD     Y3, Y1, Y3       // tokens > max
	VPOR         Y2, Y3, Y2
	VPOR         Y2, Y0, Y0
	ADDQ         $16, CX
	CMPQ         CX, R11
	JB           test

fire:
	MOVL         (BX), DX
	SHLQ         $5, DX
	VPBROADCASTD 12(BX), Y1
	VPANDN       Y1, Y0, Y1
	VPADDD       (DI)(DX*1), Y1, Y1
	VMOVDQU      Y1, (DI)(DX*1)
	ADDQ         $16, BX
	CMPQ         BX, R11
	JB           fire

	INCQ AX
	JMP  rule

done:
	VZEROUPPER
	MOVQ AX, ret+80(FP)
	RET
