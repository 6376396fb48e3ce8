"""The instructions that a function may have. Any other, such as one of a later Python, bars it."""

import dis
import functools
from types import CodeType

from .terms import Obstacle

_ALLOWED = """
    CACHE EXTENDED_ARG NOP NOT_TAKEN RESUME COPY SWAP POP_TOP PUSH_NULL RETURN_CONST RETURN_VALUE
    LOAD_CONST LOAD_SMALL_INT LOAD_COMMON_CONSTANT LOAD_GLOBAL LOAD_ATTR LOAD_METHOD
    LOAD_FAST LOAD_FAST_CHECK LOAD_FAST_LOAD_FAST LOAD_FAST_BORROW LOAD_FAST_BORROW_LOAD_FAST_BORROW
    STORE_FAST STORE_FAST_LOAD_FAST STORE_FAST_STORE_FAST IMPORT_NAME IMPORT_FROM
    COPY_FREE_VARS LOAD_CLOSURE LOAD_DEREF MAKE_CELL MAKE_FUNCTION SET_FUNCTION_ATTRIBUTE
    BINARY_OP BINARY_SUBSCR COMPARE_OP CONTAINS_OP TO_BOOL
    UNARY_INVERT UNARY_NEGATIVE UNARY_NOT UNARY_POSITIVE
    CALL CALL_FUNCTION_EX CALL_INTRINSIC_1 CALL_KW KW_NAMES PRECALL
    JUMP_FORWARD JUMP_IF_FALSE_OR_POP JUMP_IF_TRUE_OR_POP
    POP_JUMP_IF_FALSE POP_JUMP_IF_TRUE POP_JUMP_IF_NONE POP_JUMP_IF_NOT_NONE
    POP_JUMP_FORWARD_IF_FALSE POP_JUMP_FORWARD_IF_TRUE
    POP_JUMP_FORWARD_IF_NONE POP_JUMP_FORWARD_IF_NOT_NONE
    BUILD_CONST_KEY_MAP BUILD_LIST BUILD_MAP BUILD_TUPLE DICT_MERGE UNPACK_SEQUENCE
    LIST_APPEND LIST_EXTEND LIST_TO_TUPLE
    BUILD_STRING CONVERT_VALUE FORMAT_SIMPLE FORMAT_VALUE FORMAT_WITH_SPEC
    LOAD_ASSERTION_ERROR RAISE_VARARGS
"""
_OPCODES = {dis.opmap[name] for name in _ALLOWED.split() if name in dis.opmap}

#: By parts of the names of other instructions.
_OBSTACLES = {
    "it has a loop": ("ITER", "BACKWARD", "GENERATOR"),
    "it catches exceptions": ("EXC", "WITH"),
    "it tests a type or an identity": ("MATCH", "IS_OP"),
    "it changes something outside itself": ("STORE", "DELETE"),
}


@functools.lru_cache(256)
def checked_names(code: CodeType) -> set[str]:
    """The globals and attributes that the code names, with those of the functions within it."""
    others = " ".join(dis.opname[opcode] for opcode in sorted(set(code.co_code[::2]) - _OPCODES))
    # Without free variables, it can store only into its own cells.
    if others and (others != "STORE_DEREF" or code.co_freevars):
        for obstacle, parts in _OBSTACLES.items():
            if any(part in others for part in parts):
                raise Obstacle(obstacle)
        raise Obstacle(f"it uses the instruction {others.split()[0]}")
    names = set(code.co_names)
    if special := next((name for name in code.co_names if name.startswith("__")), None):
        raise Obstacle(f"it reads {special}")
    return names.union(*(checked_names(each) for each in code.co_consts if type(each) is CodeType))
