//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// TERM_AT turns the index in a register into the address of that term.
#define TERM_AT(reg) \
	IMULQ $term__size, reg \
	ADDQ  SI, reg

// COLUMN_OF puts the address of a term's column in a register.
#define COLUMN_OF(term, reg) \
	MOVL  term_word(term), reg \
	IMULQ R8, reg              \
	ADDQ  DI, reg

// func runAVX2(columns []uint64, stride, lanes int, terms []term, rules []int32) int
TEXT ·runAVX2(SB), NOSPLIT, $0-96
	MOVQ  columns_base+0(FP), DI
	MOVQ  stride+24(FP), R8
	SHLQ  $3, R8                 // bytes from column to column
	MOVQ  lanes+32(FP), R11
	SHLQ  $3, R11                // bytes of lanes
	MOVQ  terms_base+40(FP), SI
	MOVQ  rules_base+64(FP), R9
	MOVQ  rules_len+72(FP), R10
	VPXOR Y7, Y7, Y7
	MOVQ  $-1, AX                // the rule in hand

rule:
	INCQ AX
	CMPQ AX, R10
	JGE  done
	MOVL (R9)(AX*4), BX
	TERM_AT(BX)
	XORQ CX, CX                  // bytes of lanes done
	CMPL term_next(BX), $0
	JLT  done                    // guarded
	JGT  several

	COLUMN_OF(BX, DX)
	VPBROADCASTQ term_low(BX), Y3
	VPBROADCASTQ term_high(BX), Y4
	VPBROADCASTQ term_spare(BX), Y5
	VPBROADCASTQ term_delta(BX), Y6

one:
	VMOVDQU  (DX)(CX*1), Y0
	VPADDQ   Y0, Y3, Y1
	VPSUBQ   Y0, Y4, Y2
	VPAND    Y1, Y2, Y1
	VPANDN   Y5, Y1, Y1          // the conditions that fail
	VPCMPEQQ Y7, Y1, Y1
	VPAND    Y6, Y1, Y1
	VPADDQ   Y0, Y1, Y0
	VMOVDQU  Y0, (DX)(CX*1)
	ADDQ     $32, CX
	CMPQ     CX, R11
	JLT      one
	JMP      rule

several:
	VPXOR Y6, Y6, Y6             // the conditions that fail
	MOVQ  BX, R12

test:
	COLUMN_OF(R12, DX)
	VPBROADCASTQ term_low(R12), Y1
	VPBROADCASTQ term_high(R12), Y2
	VPBROADCASTQ term_spare(R12), Y5
	VMOVDQU      (DX)(CX*1), Y0
	VPADDQ       Y0, Y1, Y1
	VPSUBQ       Y0, Y2, Y2
	VPAND        Y1, Y2, Y1
	VPANDN       Y5, Y1, Y1
	VPOR         Y1, Y6, Y6
	MOVL         term_next(R12), R12
	TERM_AT(R12)
	CMPQ         R12, SI         // term 0 stands for the last
	JNE          test
	VPCMPEQQ     Y7, Y6, Y6
	MOVQ         BX, R12

fire:
	COLUMN_OF(R12, DX)
	VPBROADCASTQ term_delta(R12), Y1
	VPAND        Y6, Y1, Y1
	VPADDQ       (DX)(CX*1), Y1, Y1
	VMOVDQU      Y1, (DX)(CX*1)
	MOVL         term_next(R12), R12
	TERM_AT(R12)
	CMPQ         R12, SI
	JNE          fire
	ADDQ         $32, CX
	CMPQ         CX, R11
	JLT          several
	JMP          rule

done:
	VZEROUPPER
	MOVQ AX, ret+88(FP)
	RET
