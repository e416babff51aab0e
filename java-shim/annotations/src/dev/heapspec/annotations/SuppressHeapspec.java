package dev.heapspec.annotations;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Keeps the findings in a method or class, its lambdas and its nested classes from failing the build.
 * An annotation with this simple name works from any package.
 */
@Documented
@Retention(RetentionPolicy.CLASS)
@Target({ElementType.TYPE, ElementType.METHOD, ElementType.CONSTRUCTOR})
public @interface SuppressHeapspec {
    /** The names of the results, such as {@code protocol} or a property's name. None means all. */
    String[] value() default {};

    /** Why the findings are acceptable. */
    String because() default "";
}
