"""meson install, the Debian package, and what they install. The slow tests build cirbus afresh, and fetch tools."""
import os
import shutil
import subprocess

import pytest

from harness.monitor import Monitor
from harness.paths import BUILD, ROOT
from harness.program import Background, defaults_of_settings, environment_with, subcommands


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    destination = tmp_path_factory.mktemp("installed")
    run("meson", "install", "-C", BUILD, "--no-rebuild", "--destdir", destination)
    return next(destination.rglob("bin/cirbus")).parents[1]


def serve_the_examples(site, prefix):
    """With only what is under the prefix."""
    env, examples = {**site.env, "PATH": f"{prefix}/bin:/usr/bin:/bin"}, prefix / "share/doc/cirbus/examples"
    site.running.append(Background("serve", env=env, program=prefix / "bin/cirbus").await_log("ready: "))
    run(examples / "load-plant", env=environment_with(env))
    assert "10004711" in run(prefix / "bin/cirbus", "resolve", "P-101", env=environment_with(env)).stdout
    schema = next((prefix / "share/cirbus/schemas").rglob("bod-schemas/all.xsd"))
    run("xmllint", "--noout", "--nonet", "--schema", schema, *examples.glob("*.xml"))


def test_the_installed_program_serves_the_installed_examples(site, prefix):
    serve_the_examples(site, prefix)


@pytest.mark.parametrize("name", ["cirbus", "cirbus-gateway", "cirbus-isbm"])
def test_the_unit_runs_the_installed_program_as_the_user_that_is_declared(prefix, name):
    unit = (prefix / f"lib/systemd/system/{name}.service").read_text()
    assert "\nNoNewPrivileges=yes\n" in unit
    program, _, _, configuration = unit.split("ExecStart=")[1].split("\n")[0].split()
    assert str(prefix / "bin/cirbus").endswith(program)
    sample = next(prefix.parents[1].rglob("cirbus.conf.sample"))
    assert str(sample.with_name("isbm.conf" if name == "cirbus-isbm" else "cirbus.conf")).endswith(configuration)
    assert f"\nUser={(prefix / 'lib/sysusers.d/cirbus.conf').read_text().split()[1]}\n" in unit


def test_the_manual_pages_have_every_subcommand_and_setting(prefix):
    def rendered(page):
        done = run("groff", "-ww", "-man", "-Tascii", "-P-cbou", "-rLL=200n", prefix / "share/man" / page)
        assert done.stderr == ""
        return done.stdout

    program, settings = rendered("man1/cirbus.1"), rendered("man5/cirbus.conf.5")
    assert all(f"cirbus {name} [FLAG]..." in program for name in subcommands()) and "--rejects FILE" in program
    for name, default in defaults_of_settings().items():
        assert f"\n       {name} " in settings and (not default or f"(default: {default})" in settings)


@pytest.mark.parametrize(
    "typed, offered",
    [
        ("re", "resolve reject replay"),
        ("dead ", "list show retry drop"),
        ("dead list --re", "--reason"),
        ("serve --log-", "--log-level --log-format"),
        ("get --format ", "table json csv"),
        ("import ", ""),
    ],
)
def test_completion(prefix, typed, offered):
    script = 'source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _cirbus; echo "${COMPREPLY[*]}"'
    completion = prefix / "share/bash-completion/completions/cirbus"
    assert run("bash", "-c", script, completion, prefix / "bin/cirbus", *typed.split(" ")).stdout.strip() == offered


def tool(name, package, directory):
    """Unpacked, not installed, if it is missing: installing would start a service."""
    if not shutil.which(name):
        run("apt-get", "download", package, cwd=directory)
        run("dpkg-deb", "--extract", next(directory.glob(f"{package}_*.deb")), directory)
    return shutil.which(name, path=f"{os.environ['PATH']}:{directory}/usr/bin")


@pytest.mark.slow
def test_promtool_accepts_the_metrics_and_the_rules_fire_as_they_should(site, tmp_path):
    promtool, monitor = tool("promtool", "prometheus", tmp_path), Monitor()
    site.serve("--listen", monitor.address)
    run(promtool, "check", "metrics", input=monitor.get("/metrics")[1])
    run(promtool, "check", "rules", ROOT / "deploy/alerts.yml")
    run(promtool, "test", "rules", ROOT / "tests/fixtures/alert-cases.yml")


@pytest.fixture
def clone(tmp_path):
    run("git", "clone", ROOT.as_uri(), tmp_path / "a clone")
    return tmp_path / "a clone"


@pytest.mark.slow
def test_a_clone_installs_and_works_once_it_is_gone(site, clone, tmp_path):
    run("meson", "setup", "build", "--prefix", tmp_path / "prefix", cwd=clone)
    run("meson", "install", "-C", "build", cwd=clone)
    shutil.rmtree(clone)
    serve_the_examples(site, tmp_path / "prefix")
    run(ROOT / "deploy/install-packages", "systemd")
    assert run("systemd-analyze", "verify", *tmp_path.glob("prefix/lib/systemd/system/*.service")).stderr == ""


@pytest.mark.slow
def test_the_package_has_its_dependencies_and_works_without_the_checkout(site, clone, tmp_path):
    package = run(clone / "deploy/build-deb", tmp_path).stdout.strip()
    shutil.rmtree(clone)
    needed = {item.split()[0] for item in run("dpkg-deb", "--field", package, "Depends").stdout.split(",")}
    assert {"libxml2", "librabbitmq4", "libpq5", "libuuid1", "libmicrohttpd12"} <= needed
    run("dpkg-deb", "--extract", package, tmp_path / "root")
    assert (tmp_path / "root/etc/cirbus/cirbus.conf").exists()
    serve_the_examples(site, tmp_path / "root/usr")
