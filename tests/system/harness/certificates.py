import subprocess


def make_certificate(directory, name, signer=None):
    """NAME.pem and NAME.key: for that host if it has a signer, and otherwise an authority's."""
    command = f"openssl req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN={name} -keyout {name}.key -out {name}.pem"
    if signer:
        command += f" -CA {signer}.pem -CAkey {signer}.key -addext subjectAltName=DNS:{name}"
        command += " -addext basicConstraints=CA:FALSE"
    subprocess.run(command.split(), cwd=directory, check=True, capture_output=True)
