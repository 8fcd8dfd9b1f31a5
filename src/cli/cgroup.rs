//! A container's memory limit, from Linux's control groups of version 1 or 2.

use std::path::Path;

/// Version 1 says "no limit" with a number near 2⁶³.
const NO_LIMIT: u64 = 1 << 60;

struct Version {
    limits: &'static [&'static str],
    /// The line of `memory.stat` for what the kernel cannot take back, as it can a cache.
    held: &'static str,
}

const V1: Version = Version { limits: &["memory.limit_in_bytes"], held: "total_rss " };
const V2: Version = Version { limits: &["memory.max", "memory.high"], held: "anon " };

/// The bytes that are left under the tightest limit of this process's groups and those above them.
/// `root` is where `proc` and `sys` are.
pub(super) fn room(root: &Path) -> Option<u64> {
    let (groups, mounts) =
        (read(&root.join("proc/self/cgroup"))?, read(&root.join("proc/self/mountinfo"))?);
    let has_memory = |list: &str| list.split(',').any(|word| word == "memory");
    let under_mount = |mount: &str| {
        let (place, kind) = mount.split_once(" - ")?;
        let (place, kind): (Vec<_>, Vec<_>) =
            (place.split(' ').collect(), kind.split(' ').collect());
        let (version, is_unified) = match kind[..] {
            ["cgroup2", ..] => (V2, true),
            ["cgroup", _, options] if has_memory(options) => (V1, false),
            _ => return None,
        };
        let group = groups.lines().find_map(|line| {
            let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
            (if is_unified { controllers.is_empty() } else { has_memory(controllers) })
                .then_some(group)
        })?;
        let top = root.join(place.get(4)?.trim_start_matches('/'));
        let below_top = Path::new(group).strip_prefix(place[3]).unwrap_or(Path::new(""));
        below_top.ancestors().filter_map(|group| room_in(&top.join(group), &version)).min()
    };
    mounts.lines().filter_map(under_mount).min()
}

fn room_in(group: &Path, version: &Version) -> Option<u64> {
    let number = |name: &&str| read(&group.join(name))?.trim().parse::<u64>().ok();
    let limit = version.limits.iter().filter_map(number).min().filter(|&limit| limit < NO_LIMIT)?;
    let statistics = read(&group.join("memory.stat")).unwrap_or_default();
    let held = statistics.lines().find_map(|line| line.strip_prefix(version.held)?.parse().ok());
    // The others may let go, and a small problem must not be refused because they have not yet.
    Some(limit.saturating_sub(held.unwrap_or(0)).max(limit / 8))
}

fn read(path: &Path) -> Option<String> {
    std::fs::read_to_string(path).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn room_with(files: &[(&str, &str)]) -> Option<u64> {
        let root = tempfile::tempdir().unwrap();
        for (name, text) in files {
            let path = root.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        room(root.path())
    }

    #[test]
    fn version_2_takes_the_tightest_group_above_less_what_it_holds() {
        let files = [
            ("proc/self/cgroup", "0::/job/step\n"),
            ("proc/self/mountinfo", "30 24 0:26 / /sys/fs/cgroup rw - cgroup2 cgroup2 rw\n"),
            ("sys/fs/cgroup/job/step/memory.max", "max\n"),
            ("sys/fs/cgroup/job/memory.max", "1000\n"),
            ("sys/fs/cgroup/job/memory.stat", "anon 100\nfile 700\n"),
        ];
        assert_eq!(room_with(&files), Some(900));
        assert_eq!(room_with(&files[..3]), None);
    }

    #[test]
    fn version_1_is_found_where_a_container_mounts_its_own_group() {
        let mount = "9 8 0:3 /docker/a /sys/fs/cgroup/memory ro master:1 - cgroup cgroup rw,memory";
        let with_limit = |limit| {
            room_with(&[
                ("proc/self/cgroup", "5:cpu:/\n4:memory:/docker/a\n0::/\n"),
                ("proc/self/mountinfo", mount),
                ("sys/fs/cgroup/memory/memory.limit_in_bytes", limit),
            ])
        };
        assert_eq!(with_limit("5000\n"), Some(5000));
        assert_eq!(with_limit("9223372036854771712\n"), None);
    }
}
