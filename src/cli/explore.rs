#[derive(clap::Parser)]
pub struct Explore {}
impl Explore {
    pub fn run(&self, _: &mut super::console::Console) -> crate::Result<u8> {
        Ok(0)
    }
}
