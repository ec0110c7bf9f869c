import com.sun.source.tree.*;
import com.sun.source.util.*;
import com.sun.tools.javac.tree.JCTree;
import java.io.*;
import java.nio.file.*;
import java.util.*;
import javax.lang.model.element.*;
import javax.lang.model.type.*;
import javax.lang.model.util.Types;
import javax.tools.*;

/**
 * Prints what javac makes of the sources below the working folder. The arguments are javac's options.
 *
 * <p>A line with a path starts a file. Then come "type START END TYPE CONSTANT" for each numeric expression,
 * and "parameter START END TYPE" for each numeric argument whose parameter is primitive.
 */
class Oracle extends TreePathScanner<Void, Void> {
    static final PrintWriter OUT = new PrintWriter(new BufferedOutputStream(System.out));
    final Trees trees;
    final Types types;

    Oracle(JavacTask task) {
        trees = Trees.instance(task);
        types = task.getTypes();
    }

    public static void main(String[] options) throws IOException {
        JavaCompiler javac = ToolProvider.getSystemJavaCompiler();
        List<Path> paths = Files.walk(Path.of("").toAbsolutePath())
                .filter(path -> path.toString().endsWith(".java"))
                .toList();
        var messages = new DiagnosticCollector<JavaFileObject>();
        var manager = javac.getStandardFileManager(null, null, null);
        var files = manager.getJavaFileObjectsFromPaths(paths);
        var task = (JavacTask) javac.getTask(null, manager, messages, List.of(options), null, files);
        var units = task.parse();
        task.analyze();
        for (var message : messages.getDiagnostics()) {
            if (message.getKind() == Diagnostic.Kind.ERROR) {
                throw new IllegalStateException(message.toString());
            }
        }
        for (var unit : units) {
            OUT.println(Path.of(unit.getSourceFile().toUri()));
            new Oracle(task).scan(unit, null);
        }
        OUT.flush();
    }

    @Override
    public Void scan(Tree tree, Void none) {
        if (tree instanceof ExpressionTree && isValue(tree) && numberIn(typeOf(tree)) != null) {
            Object constant = ((JCTree) tree).type.constValue();
            print("type", tree, name(typeOf(tree)) + " " + (constant instanceof Float f ? (double) f : constant));
        }
        return super.scan(tree, none);
    }

    @Override
    public Void visitMethodInvocation(MethodInvocationTree call, Void none) {
        printParameters(call.getArguments());
        return super.visitMethodInvocation(call, none);
    }

    @Override
    public Void visitNewClass(NewClassTree call, Void none) {
        if (call.getEnclosingExpression() == null || call.getClassBody() == null) {
            printParameters(call.getArguments());
        }
        return super.visitNewClass(call, none);
    }

    void printParameters(List<? extends ExpressionTree> arguments) {
        if (!(trees.getElement(getCurrentPath()) instanceof ExecutableElement method)) {
            return;
        }
        var parameters = method.getParameters();
        // For such a call, javac invents a method whose parameters are the arguments' types.
        Element owner = method.getEnclosingElement();
        boolean isSignaturePolymorphic =
                owner.toString().endsWith("Handle") && !owner.getEnclosedElements().contains(method);
        for (int index = 0; index < arguments.size() && !isSignaturePolymorphic; index++) {
            TypeMirror formal = parameters.get(Math.min(index, parameters.size() - 1)).asType();
            formal = formal instanceof ArrayType array ? array.getComponentType() : formal;
            Tree argument = arguments.get(index);
            if (numberIn(typeOf(argument)) != null && formal.getKind().isPrimitive()) {
                print("parameter", argument, name(formal));
            }
        }
    }

    boolean isValue(Tree tree) {
        return switch (tree.getKind()) {
            case IDENTIFIER, MEMBER_SELECT -> trees.getElement(pathOf(tree)) instanceof VariableElement;
            case PRIMITIVE_TYPE, ANNOTATED_TYPE, PARENTHESIZED -> false;
            default -> !(getCurrentPath().getLeaf() instanceof AnnotationTree && tree instanceof AssignmentTree);
        };
    }

    TreePath pathOf(Tree tree) {
        return new TreePath(getCurrentPath(), tree);
    }

    TypeMirror typeOf(Tree tree) {
        return ((JCTree) tree).type;
    }

    TypeKind numberIn(TypeMirror type) {
        if (type instanceof TypeVariable variable) {
            return numberIn(variable.getUpperBound());
        }
        if (type != null && type.getKind() == TypeKind.DECLARED && isBox(type)) {
            type = types.unboxedType(type);
        }
        boolean isNumber = type != null && type.getKind().isPrimitive() && type.getKind() != TypeKind.BOOLEAN;
        return isNumber ? type.getKind() : null;
    }

    boolean isBox(TypeMirror type) {
        return types.asElement(type).toString().matches("java\\.lang\\.(Byte|Short|Character|Integer|Long|Float|Double)");
    }

    /** As in "int", or "int*" for its box. */
    String name(TypeMirror type) {
        return numberIn(type).name().toLowerCase(Locale.ROOT) + (type.getKind().isPrimitive() ? "" : "*");
    }

    void print(String kind, Tree tree, String text) {
        var unit = getCurrentPath().getCompilationUnit();
        long start = trees.getSourcePositions().getStartPosition(unit, tree);
        long end = trees.getSourcePositions().getEndPosition(unit, tree);
        if (end > start) {
            OUT.println(kind + " " + start + " " + end + " " + text);
        }
    }
}
