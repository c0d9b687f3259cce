//! Passes the blocks through a decryptor, where there are keys.

use tetrascope_dissect::{Block, Decryptor, Key, KeyReport};

pub(crate) struct Decryption {
    decryptor: Option<Decryptor>,
    ready: Vec<Block>,
}

impl Decryption {
    pub(crate) fn new(keys: &[Key]) -> Self {
        Self { decryptor: (!keys.is_empty()).then(|| Decryptor::new(keys)), ready: Vec::new() }
    }

    /// Takes the next `blocks`, or none at the end, and gives those that are ready.
    pub(crate) fn pass<'a>(&'a mut self, blocks: Option<&'a [Block]>) -> &'a [Block] {
        let Some(decryptor) = &mut self.decryptor else { return blocks.unwrap_or_default() };
        self.ready.clear();
        match blocks {
            Some(blocks) => blocks.iter().for_each(|block| decryptor.push(block.clone(), &mut self.ready)),
            None => decryptor.finish(&mut self.ready),
        }
        &self.ready
    }

    pub(crate) fn reports(&self) -> Vec<KeyReport> {
        self.decryptor.as_ref().map(Decryptor::reports).unwrap_or_default()
    }
}
