//! A Slurm job-array script in which each task runs one shard.

use std::path::Path;

/// The largest index of a job array, unless the cluster has raised its MaxArraySize.
const USUAL_LARGEST_INDEX: usize = 1000;

/// A path as one word of the shell, whatever it holds.
fn quoted(path: &Path) -> String {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    shlex::try_quote(&path.to_string_lossy()).expect("a path holds no NUL").into_owned()
}

pub fn script(program: &Path, plan: &Path, networks: Option<&Path>, out: &Path, shards: usize) -> String {
    if shards > USUAL_LARGEST_INDEX {
        log::warn!(
            "Slurm refuses {shards} shards unless its MaxArraySize is larger; see `scontrol show config`"
        );
    }
    let networks = networks.map_or(String::new(), |folder| format!(" --networks {}", quoted(folder)));
    let command = format!("{} experiment {}{networks}", quoted(program), quoted(plan));
    let out = quoted(out);
    format!(
        r#"#!/bin/sh
#SBATCH --job-name=compsynth
#SBATCH --array=1-{shards}
#SBATCH --cpus-per-task=2
#SBATCH --mem-per-cpu=2G
# Submit this with sbatch; submitting it again resumes. Afterwards, run it with sh to merge the shards.
set -eu
if [ -n "${{SLURM_ARRAY_TASK_ID:-}}" ]; then
    exec {command} --jobs "${{SLURM_CPUS_PER_TASK:-2}}" --shard "$SLURM_ARRAY_TASK_ID/{shards}" --out {out}/"shard-$SLURM_ARRAY_TASK_ID"
fi
exec {command} --out {out} --merge {out}/shard-*
"#
    )
}
