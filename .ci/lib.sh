# What the scripts here share. They source it from the root of the repository.

stage() {
  printf '\n== %s (at %d s)\n' "$*" "$SECONDS"
  "$@"
}

# Installs those of these Debian packages that are missing.
install() {
  local missing=() as_root=() package
  for package in "$@"; do
    dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  ((EUID == 0)) || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

# Runs a command with the tools that these PyPI packages have: `with_python_tools a b -- COMMAND`.
with_python_tools() {
  local tools=$PWD/target/python packages=()
  while [[ $1 != -- ]]; do
    packages+=("$1")
    shift
  done
  shift
  [[ -x $tools/bin/pip ]] || python3 -m venv "$tools"
  "$tools/bin/pip" install --quiet --disable-pip-version-check "${packages[@]}"
  PATH=$tools/bin:$PATH "$@"
}
