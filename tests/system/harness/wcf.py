"""The real WCF client of .NET, run by PowerShell, and a gateway with the TLS that it insists on."""
import json
import shutil
import subprocess
from pathlib import Path

import pytest

from .certificates import make_certificate
from .gateway import Gateway
from .paths import ROOT

POWERSHELL = ROOT / "build-powershell/bin/pwsh"


def install_powershell():
    if not POWERSHELL.exists() and not shutil.which("micromamba"):
        pytest.skip("micromamba is not installed, and is needed to fetch PowerShell, which has the WCF client")
    subprocess.run([ROOT / "tests/install-powershell"], check=True)


class Wcf:
    def __init__(self, site, directory, *gateway_flags):
        install_powershell()
        make_certificate(directory, "ca")
        make_certificate(directory, "localhost", "ca")
        tls = "--http-cert-file", directory / "localhost.pem", "--http-key-file", directory / "localhost.key"
        self.gateway = Gateway(site, *tls, *gateway_flags)
        self.environment = {
            "PATH": "/usr/bin:/bin",
            "HOME": str(directory),
            "SSL_CERT_FILE": str(directory / "ca.pem"),
            "NO_COLOR": "1",
            "POWERSHELL_TELEMETRY_OPTOUT": "1",
            "POWERSHELL_UPDATECHECK": "Off",
            "DOTNET_CLI_TELEMETRY_OPTOUT": "1",
            "DOTNET_SYSTEM_GLOBALIZATION_INVARIANT": "1",
        }

    def run(self, *calls):
        """Each call has an operation and an id, and may have a binding, a user and a password. Returns the results."""
        url = f"https://localhost:{self.gateway.port}/soap"
        defaults = dict(url=url, binding="soap11", user="erp", password=self.gateway.password)
        done = subprocess.run(
            [POWERSHELL, "-NoProfile", "-NonInteractive", "-File", Path(__file__).with_name("wcf_client.ps1")],
            input=json.dumps([defaults | call for call in calls]),
            env=self.environment,
            capture_output=True,
            text=True,
            timeout=600,
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return json.loads(done.stdout)
