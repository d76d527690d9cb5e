// Copies each command's arguments, or zeros where its predicate fails.

@group(0) @binding(0) var<storage> predicateValues: array<u32>;
@group(0) @binding(1) var<storage> asked: array<Command>;
@group(0) @binding(2) var<storage, read_write> allowed: array<Command>;

@compute @workgroup_size(WORKGROUP_SIZE)
fn predicateCommands(@builtin(global_invocation_id) id: vec3u) {
  let command = asked[id.x];
  if (holds(command.predicate)) {
    allowed[id.x] = command;
  } else {
    allowed[id.x] = Command();
  }
}
