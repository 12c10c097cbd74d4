"""Numba's compiler without the work that kernels never use."""

from types import SimpleNamespace
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _Whole(JITCodeLibrary):
    attributes: tuple[str, ...] = ("noinline", '"tune-cpu"="generic"')
    """Tuned for a new processor, LLVM unrolls far, though most loops here have a few turns."""

    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            if not function.is_declaration and "alwaysinline" not in function.attributes:
                # llvmlite's own `add` knows only some of LLVM's attributes.
                set.update(function.attributes, self.attributes)
        super().add_ir_module(module)

    def _optimize_functions(self, module: Any) -> None:
        """Numba sets up its passes anew for every function that is only declared, too."""
        module.data_layout = self._codegen._data_layout
        for function in module.functions:
            if not function.is_declaration:
                passes, builder = self._codegen._function_pass_manager(opt=1)
                passes.run(function, builder)

    def _optimize_final_module(self) -> None:
        """Numba's first round of passes serves reference counting, and kernels have none."""
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class _Part(_Whole):
    """Only ever linked into its callers, so it needs no machine code of its own."""

    attributes = (*_Whole.attributes, "optsize")
    codegen = SimpleNamespace(set_env=lambda *_: None)

    def _optimize_final_module(self) -> None:
        """Its entry is optimized as a whole."""

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class EntryCompiler(Compiler):
    library_class: type[_Whole] = _Whole

    def compile_extra(self, function: Any) -> Any:
        library = self.library_class(self.state.targetctx.codegen(), function.__qualname__)
        library.enable_object_caching()
        self.state.library = library
        return super().compile_extra(function)


class PartCompiler(EntryCompiler):
    library_class = _Part
