pub struct K { pub name: String }
pub fn kernels() -> Vec<K> { vec![] }
pub fn print(_: &[K]) -> anyhow::Result<()> { Ok(()) }
