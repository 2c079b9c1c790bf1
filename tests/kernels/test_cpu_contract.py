import pytest
from backend_contract import BackendContract

from psolisa.backends.cpu import CpuBackend


class TestCpu(BackendContract):
    @pytest.fixture(params=[False, True], ids=["fastest", "portable"])
    def make(self, request):
        return lambda target: CpuBackend(target, 2, portable=request.param)
