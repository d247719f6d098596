# For use as a subproject: `percolith_dep` links the static library. CMake does the installing.
project('percolith', 'c', version: '0.1.0', license: 'MIT', meson_version: '>=1.1')

target_dir = get_option('cargo_target_dir')
if target_dir == ''
  target_dir = meson.current_build_dir() / 'cargo'
endif

static = custom_target(
  output: 'libpercolith.a',
  command: [
    find_program('tools/meson_cargo.py'),
    find_program('cargo'),
    get_option('cargo_profile'),
    target_dir,
    '@OUTPUT@',
  ],
  build_always_stale: true,
  console: true,
)

cc = meson.get_compiler('c')
system = [dependency('threads'), dependency('dl'), cc.find_library('m', required: false)]
if host_machine.system() == 'darwin'
  system += dependency('iconv')
endif

percolith_dep = declare_dependency(
  include_directories: 'include',
  link_with: static,
  dependencies: system,
)
meson.override_dependency('percolith', percolith_dep)
