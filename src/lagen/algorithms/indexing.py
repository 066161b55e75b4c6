"""A Numba compiler in which a computed index never counts from the end of an array.

Numba tests every index for being negative, which is a third of the work of a loop that chases
indexes. A literal ``-1`` and the bounds of a slice keep their meaning.
"""

from typing import Any

from numba.core import compiler, compiler_machinery, ir, typed_passes, types
from numba.core.types.containers import BaseTuple


@compiler_machinery.register_pass(mutates_CFG=False, analysis_only=False)
class _UnsignedIndexes(compiler_machinery.FunctionPass):  # type: ignore[misc]
    _name = "lagen_unsigned_indexes"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        for block in state.func_ir.blocks.values():
            for access in (*block.find_exprs("getitem"), *block.find_insts(ir.SetItem)):
                signature = state.calltypes[access]
                array, index, *value = signature.args
                if isinstance(array, types.Array) and not _is_from_end(state, access.index):
                    del state.calltypes[access]
                    state.calltypes[access] = signature.replace(
                        args=(array, _unsigned(index), *value)
                    )
        return True


def _is_from_end(state: Any, index: Any) -> bool:
    """Say whether an index may be, or hold, a negative literal."""
    for definition in state.func_ir._definitions[index.name]:
        is_tuple = getattr(definition, "op", "") == "build_tuple"
        for part in definition.items if is_tuple else (index,):
            part_type = state.typemap[part.name]
            if isinstance(part_type, types.IntegerLiteral) and part_type.literal_value < 0:
                return True
    return False


def _unsigned(index: Any) -> Any:
    if isinstance(index, BaseTuple):
        return BaseTuple.from_types([*map(_unsigned, index)])
    return types.uintp if isinstance(index, types.Integer) else index


class Compiler(compiler.CompilerBase):  # type: ignore[misc]
    def define_pipelines(self) -> list[Any]:
        passes = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        passes.add_pass_after(_UnsignedIndexes, typed_passes.NoPythonSupportedFeatureValidation)
        passes.finalize()
        return [passes]
