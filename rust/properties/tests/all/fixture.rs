//! One program for the tests to write properties about.

use std::sync::LazyLock;

use heapspec_classes::Program;
use heapspec_properties::{Properties, PropertyErrors, PropertyFile, resolve};

const SHOP: &str = "
package demo;
import java.util.*;
public class Shop {
    static final int LIMIT = 9;
    static int opened;
    enum Size { SMALL, LARGE }
    static class Item { Item next; int price; String name; }
    static class Gift extends Item { int ribbons; }
    static class Shelf { Shelf next; Item top; }
    Item head; Shelf shelf; int size, one, größe; long total; double rate; boolean open; Object tag;
    int[] counts; List<Integer> sales; ArrayList<Item> queue; Map<String, Set<Item>> groups; WeakHashMap<String, Item> weak;
    public Shop() {}
    int sell(int price, Item next, String name) { return 0; }
    void close() {}
    void close(int hour) {}
    private void tidy() {}
    static void reset() {}
}
interface Till { void ring(); }";

pub static PROGRAM: LazyLock<Program> = LazyLock::new(|| heapspec_testkit::compile(&[("Shop.java", SHOP)]).program());

pub fn file(bytes: impl AsRef<[u8]>) -> Result<Properties, PropertyErrors> {
    resolve(&PROGRAM, heapspec_jdk::models(), &[PropertyFile::new("shop.heapspec", bytes)])
}

/// Members of `class Shop`, from line 2.
pub fn members(text: &str) -> Result<Properties, PropertyErrors> {
    file(format!("package demo class Shop {{\n{text}\n}}"))
}

/// An `ensures` of `sell`, on line 2, with a few `fun`s at hand.
pub fn ensures(formula: &str) -> Result<Properties, PropertyErrors> {
    members(&format!(
        "method sell(int price, Item next, String name) {{ ensures it {{ {formula} }} }}
         fun stock {{ this.head.*next - null }}
         fun priceOf[i: Item] {{ i.price }}
         fun later[i: Item] {{ i.price' }}
         fun twice[n: Int] {{ n + n }}
         pred cheaper[a, b: Item] {{ a.price < b.price }}"
    ))
}
