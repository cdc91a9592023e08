# shellcheck shell=bash
# The native addons of a Debian package. rpio's is compiled here, and koffi's comes built from npm.

declare -A TRIPLET=([arm64]=aarch64-linux-gnu [armhf]=arm-linux-gnueabihf [amd64]=x86_64-linux-gnu)
declare -A NPM_CPU=([arm64]=arm64 [armhf]=arm [amd64]=x64)

# Raspberry Pi OS's armhf is ARMv6, for the Pi Zero and Pi 1. Debian's armhf is ARMv7, and so are the start files
# and the static libgcc that its compiler would link in.
declare -A FLAGS=([armhf]='-march=armv6 -mfpu=vfp -marm -nostartfiles -nostdlib')

need_compiler_for() {
  local triplet=${TRIPLET[$1]:-}
  [ -n "$triplet" ] || { echo "There is no package for $1: choose from ${!TRIPLET[*]}." >&2; exit 2; }
  test/kernel/need "g++-${triplet/_/-}:$triplet-g++"
}

# For `provide node_headers SUITE`. They are the same for every architecture.
install_node_headers() {
  unpack_debian "$1/root" "$2" libnode-dev
  cp -rL "$1"/root/usr/include/{node/.,uv.h,uv} "$1"
  rm -rf "$1/root"
}

# usage: provide_addons ARCHITECTURE
# Sets `folder` to one that holds node_modules and the file LICENSES.txt.
provide_addons() {
  provide addons "$1" "$(cat package-lock.json scripts/deb/addons.sh | sha256sum)" "$("${TRIPLET[$1]}-gcc" --version)"
}

install_addons() {
  local koffi=@koromix/koffi-linux-${NPM_CPU[$2]}
  mkdir "$1"/{npm,node_modules}
  cp package.json package-lock.json "$1/npm"
  npm ci --prefix "$1/npm" --os=linux --cpu="${NPM_CPU[$2]}" --omit=dev --ignore-scripts --prefer-offline --no-audit \
    --no-fund --loglevel=error
  (
    cd "$1/npm/node_modules" || exit
    # rpio's source goes with its addon, as a part of it is under the GPL.
    cp -r --parents rpio/{package.json,binding.gyp,lib,src} bindings/{package.json,bindings.js} \
      file-uri-to-path/{package.json,index.js} koffi/{package.json,index.cjs,src/koffi/{index,src/static}.cjs} \
      "$koffi"/{package.json,index.js,linux_*} "$1/node_modules"
  )
  compile_rpio "$2" "$1/npm/node_modules" "$1/node_modules/rpio/build/Release"
  licences_in "$1/npm/node_modules" >"$1/LICENSES.txt"
  find "$1/node_modules" -type f -exec chmod 644 {} +
  rm -rf "$1/npm"
}

# usage: compile_rpio ARCHITECTURE NODE_MODULES OUTPUT_FOLDER
compile_rpio() {
  local folder
  provide node_headers trixie
  mkdir -p "$3"
  # With "-z now", a symbol that Node.js lacks is an error at loading, which the agent catches.
  # shellcheck disable=SC2086
  "${TRIPLET[$1]}-gcc" ${FLAGS[$1]:-} -shared -fPIC -O2 -s -w -fno-exceptions -fstack-protector-strong \
    -D_FORTIFY_SOURCE=2 -D_FILE_OFFSET_BITS=64 -DNODE_GYP_MODULE_NAME=rpio -Wl,-z,relro,-z,now \
    -ffile-prefix-map="$2"=. -ffile-prefix-map="$folder"=. -I "$folder" -I "$2/nan" \
    -o "$3/rpio.node" "$2"/rpio/src/{rpio.cc,bcm2835.c,sunxi.c} -lstdc++ -lc -lgcc_s
}

# usage: licences_in NODE_MODULES
# nan is compiled into rpio's addon, and the folders under koffi/vendor into koffi's.
licences_in() {
  local file
  for file in "$1"/{bindings,file-uri-to-path,nan,koffi,koffi/vendor/*}/LICENSE*; do
    printf '%s\n\n%s\n\n%s\n\n' "$(basename "$(dirname "$file")")" "$(cat "$file")" "$(printf -- '-%.0s' {1..80})"
  done
}
