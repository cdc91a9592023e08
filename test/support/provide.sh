# shellcheck shell=bash

# usage: provide NAME ARGUMENT...
# Sets `folder` to what `install_NAME FOLDER ARGUMENT...` made, now or in an earlier run with the same arguments.
provide() {
  folder=${XDG_CACHE_HOME:-$HOME/.cache}/embled/$1-$(sha256sum <<<"${*:2}" | cut -c-12)
  [ ! -e "$folder/complete" ] || return 0
  echo "Installing into $folder"
  rm -rf "$folder"
  mkdir -p "$folder"
  "install_$1" "$folder" "${@:2}"
  touch "$folder/complete"
}

# For `provide release COMMIT`: that commit, built from the git history.
install_release() {
  git -c safe.directory="$PWD" archive "$2" | tar -x --no-same-owner -C "$1" ||
    { echo "The release tests need the history: git fetch --unshallow" >&2; exit 1; }
  (cd "$1" && npm ci --prefer-offline --ignore-scripts --loglevel=error && npm run --silent build)
}

# usage: unpack_debian FOLDER SUITE PACKAGE,...
# Unpacks another Debian's packages from the machine's mirror. The machine's own stay as they are.
unpack_debian() {
  local mirror
  test/kernel/need mmdebstrap:mmdebstrap
  # shellcheck disable=SC2016
  mirror=$(apt-get indextargets --no-release-info --format '$(RELEASE) $(REPO_URI)' |
    awk '$1 ~ /^[a-z]+$/ && $2 ~ /\/debian\/?$/ && !found++ { print $2 }')
  [ -n "$mirror" ] || { echo "The tests need $3 from Debian $2, and apt has no Debian mirror." >&2; exit 1; }
  # The mirror comes with the machine's rules for the age of its index, which mmdebstrap does not read.
  mmdebstrap --quiet --variant=extract --include="$3" \
    --aptopt="$(apt-config dump Acquire::Check-Valid-Until Acquire::Check-Date; echo 'Acquire::Retries "3";')" \
    "$2" "$1" "deb $mirror $2 main"
}

# For `provide conda PACKAGE=VERSION...`: those packages of conda-forge, with their programs in $folder/bin.
install_conda() {
  command -v micromamba >/dev/null ||
    { echo "The tests need ${*:2} from conda-forge. Install micromamba, and put it on the PATH." >&2; exit 1; }
  rmdir "$1" # micromamba makes the folder itself.
  micromamba create --quiet --yes --prefix "$1" --override-channels --channel conda-forge "${@:2}"
}
