//! Class files, jars, the JDK image and the class hierarchy.
