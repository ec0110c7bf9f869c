// AngelScript 2.38, with what hosts add to it and the bodiless declarations of an as.predefined file.
// Run `make` here after a change, and commit src/ with it.

// Loosest first. Unlike C, the bitwise operators bind tighter than comparisons, and `**` groups to the left.
const BINARY_OPERATORS = [
  ['||', 'or'],
  ['&&', 'and'],
  ['==', '!=', 'is', '!is', '^^', 'xor'],
  ['<', '<=', '>', '>='],
  ['|'],
  ['^'],
  ['&'],
  ['<<', '>>', '>>>'],
  ['+', '-'],
  ['*', '/', '%'],
  ['**'],
];
const ASSIGNMENT = 1;
const LOOSEST_BINARY = 2;
const PREFIX = LOOSEST_BINARY + BINARY_OPERATORS.length;
const POSTFIX = PREFIX + 1;

const ASSIGNMENT_OPERATORS = ['=', '+=', '-=', '*=', '/=', '%=', '**=', '&=', '|=', '^=', '<<=', '>>=', '>>>='];
const PRIMITIVES = [
  'void', 'bool', 'float', 'double', 'auto',
  'int', 'int8', 'int16', 'int32', 'int64', 'uint', 'uint8', 'uint16', 'uint32', 'uint64',
];
const SOFT_MODIFIERS = ['shared', 'external', 'abstract', 'final', 'tidy', 'local', 'delegate', 'event'];
// Words that open a construct, but that a script may also use as names.
const SOFT_KEYWORDS = [
  ...SOFT_MODIFIERS, 'function', 'foreach', 'using', 'from', 'export', 'struct', 'access', 'asset', 'settings',
];
const UNREAL_MACROS = ['UCLASS', 'USTRUCT', 'UENUM', 'UPROPERTY', 'UFUNCTION', 'UMETA'];

const separated = (rule, separator = ',') => seq(rule, repeat(seq(separator, rule)));
const listOf = rule => optional(separated(rule));
const prefix = $ => repeat(choice($.modifier, $.metadata));
const oneOf = rules => (rules.length > 1 ? choice(...rules) : rules[0]);
const EMPTY_BRACKETS = /\[\s*\]/;
const digits = /[0-9]('?[0-9])*/;
const exponent = seq(/[eE][-+]?/, digits);

// What a list constructor accepts: `{ repeat {string, ?} }`. It is one token, so that a body never forks the parse.
function listPattern(depth) {
  const word = /[A-Za-z_?]/;
  const filler = /[\w\s,?<>@:]/;
  const inner = depth ? [listPattern(depth - 1)] : [];
  return seq('{', /\s*/, oneOf([word, ...inner]), repeat(oneOf([filler, ...inner])), '}');
}

module.exports = grammar({
  name: 'angelscript',
  word: $ => $.identifier,
  extras: $ => [/[\s\uFEFF]/, $.comment, $.directive],
  inline: $ => [$._identifier, $._type],

  conflicts: $ => [
    [$.modifier, $._name],
    [$.class, $._name],
    [$.module_import, $._name],
    [$.export, $._name],
    [$.asset, $._name],
    [$._path, $.export],
    [$.access_declaration, $._name],
    [$._name, $._expression],
    [$.template_name, $._expression],
    [$.parameter_list, $.argument_list],
    [$._expression, $.lambda],
    [$._name, $.typed_list],
    [$._bare_type, $._expression],
    [$.foreach_statement, $._expression],
    [$._member_name, $.member_template],
    [$.block, $.initializer_list],
    [$.declarator, $.loop_variable],
  ],

  rules: {
    script: $ => repeat($._declaration),

    // Declarations

    _declaration: $ => choice(
      $.namespace, $.using, $.class, $.enum, $.typedef, $.funcdef, $.function, $.variables, $.virtual_property,
      $.function_import, $.module_import, $.export, $.asset, $._unclosed_string, ';',
    ),

    modifier: $ => choice(
      'private', 'protected', 'mixin', ...SOFT_MODIFIERS, seq('access', ':', $._identifier),
    ),
    metadata: $ => choice($._bracketed, $._unreal_macro),
    _unreal_macro: $ => seq(choice(...UNREAL_MACROS), $._parenthesized_text),
    _bracketed: $ => seq('[', repeat(choice($._bracketed, $._string_piece, /[^\[\]"'\s]+/, "'")), ']'),
    _parenthesized_text: $ => seq('(', repeat(choice($._parenthesized_text, $._string_piece, /[^()"'\s]+/)), ')'),

    namespace: $ => seq(
      prefix($), 'namespace', field('name', $._path), field('body', alias($._namespace_body, $.body)),
    ),
    _namespace_body: $ => seq('{', repeat($._declaration), '}'),
    _path: $ => choice($._identifier, $.scoped_name),
    using: $ => seq('using', 'namespace', field('name', $._path), ';'),

    class: $ => seq(
      prefix($),
      field('keyword', choice('class', 'interface', 'struct')),
      field('name', $._identifier),
      optional(field('type_parameters', $.type_parameters)),
      optional(seq(':', separated(field('base', $._name)))),
      choice(';', field('body', alias($._class_body, $.body))),
    ),
    type_parameters: $ => seq('<', separated(seq(optional('class'), $._identifier)), '>'),
    _class_body: $ => seq('{', repeat(choice(
      $.function, $.constructor, $.variables, $.virtual_property, $.funcdef, $.enum,
      $.default_statement, $.access_declaration, ';',
    )), '}'),

    enum: $ => seq(
      prefix($), 'enum', field('name', $._identifier), optional(seq(':', field('type', $._type))),
      choice(';', seq('{', listOf(optional($.enumerator)), '}')),
    ),
    enumerator: $ => seq(
      repeat($.metadata), field('name', $._identifier),
      optional(seq('=', field('value', $._expression))), optional(alias($._unreal_macro, $.metadata)),
    ),

    typedef: $ => seq('typedef', field('type', $._type), field('name', $._identifier), ';'),
    funcdef: $ => seq(prefix($), 'funcdef', $._signature, repeat($.attribute), ';'),
    _signature: $ => seq(
      field('type', $._type), optional(field('reference', '&')),
      field('name', choice($._identifier, alias($.child_funcdef_name, $.scoped_name))),
      field('parameters', $.parameter_list),
    ),
    child_funcdef_name: $ => seq($._identifier, choice($.template_arguments, EMPTY_BRACKETS), '::', $._identifier),

    // `T a(b);` reads as a prototype and as a variable. The prototype wins, and the front end tells them apart.
    function: $ => prec.dynamic(1, seq(
      prefix($), field('type', $._type), optional(field('reference', '&')), field('name', $._identifier),
      optional(field('type_parameters', $.type_parameters)), field('parameters', $.parameter_list),
      repeat($.attribute), $._function_end,
    )),
    constructor: $ => seq(
      prefix($), optional(field('destructor', '~')), field('name', $._identifier),
      field('parameters', $.parameter_list), repeat($.attribute), $._function_end,
    ),
    _function_end: $ => choice(';', field('body', $.block), field('pattern', $.list_pattern)),
    list_pattern: _ => token(listPattern(2)),
    attribute: $ => choice('const', $.identifier),

    parameter_list: $ => seq('(', listOf($.parameter), ')'),
    parameter: $ => seq(
      field('type', choice($._type, $.any_type)), optional(field('reference', $.reference)),
      optional('if_handle_then_const'), optional(field('name', $._identifier)),
      optional(field('variadic', '...')), optional(seq('=', field('value', $._expression))),
    ),
    reference: _ => seq('&', optional(choice('in', 'out', 'inout')), optional('+')),

    virtual_property: $ => seq(
      prefix($), field('type', $._type), optional(field('reference', '&')), field('name', $._identifier),
      '{', repeat($.accessor), '}',
    ),
    accessor: $ => seq(
      field('kind', choice('get', 'set')), repeat($.attribute), choice(';', field('body', $.block)),
    ),

    variables: $ => seq(prefix($), field('type', $._type), separated($.declarator), ';'),
    declarator: $ => seq(
      field('name', $._identifier),
      optional(choice(seq('=', field('value', $._expression)), field('arguments', $.argument_list))),
    ),

    function_import: $ => seq('import', $._signature, repeat($.attribute), 'from', $.string, ';'),
    module_import: $ => choice(
      seq('import', separated($.module_name), ';'),
      seq('from', $.module_name, 'import', separated(choice($._path, '*')), ';'),
    ),
    module_name: $ => separated(choice($._identifier, '*'), '.'),
    export: $ => prec.dynamic(1, seq(
      'export', listOf(field('name', choice($._path, '*'))), optional(seq('from', $.module_name)), ';',
    )),

    // Unreal Engine's dialect
    default_statement: $ => seq('default', field('value', $._expression), ';'),
    access_declaration: $ => seq('access', $._identifier, '=', /[^;]+/, ';'),
    asset: $ => seq(
      choice('asset', 'settings'), field('name', $._identifier), choice('of', 'for'), field('type', $._type),
      choice(';', field('body', $.block)),
    ),

    // Types

    _identifier: $ => choice($.identifier, alias(choice(...SOFT_KEYWORDS), $.identifier)),
    _name: $ => choice($._identifier, $.scoped_name, $.template_name),
    scoped_name: $ => seq(optional(field('scope', choice($._name, $.array_type))), '::', field('name', $._identifier)),
    template_name: $ => seq(
      field('name', choice($._identifier, $.scoped_name)), field('arguments', $.template_arguments),
    ),
    // `a<b>(c)` cannot be two comparisons, since bools have no order; but `f(a < b, c > (d))` usually is.
    template_arguments: $ => choice(
      prec.dynamic(1, seq('<', $._type, '>')),
      prec.dynamic(-1, seq('<', $._type, ',', separated($._type), '>')),
    ),

    _type: $ => choice($._bare_type, $.const_type),
    _bare_type: $ => choice($._name, $.primitive_type, $.array_type, $.handle_type),
    const_type: $ => seq('const', field('type', $._bare_type)),
    array_type: $ => seq(field('type', $._bare_type), EMPTY_BRACKETS),
    handle_type: $ => seq(field('type', $._bare_type), '@', optional('+'), optional('const')),
    primitive_type: _ => choice(...PRIMITIVES),
    any_type: _ => seq(optional('const'), '?', optional('@')),

    // Statements

    block: $ => prec.dynamic(1, seq('{', repeat($._statement), '}')),
    _statement: $ => choice(
      $.block, $.local_variables, $.expression_statement, $.if_statement, $.for_statement, $.foreach_statement,
      $.while_statement, $.do_statement, $.switch_statement, $.try_statement, $.return_statement,
      $.jump_statement, $.using, $.empty_statement,
    ),
    empty_statement: _ => ';',
    local_variables: $ => prec.dynamic(2, seq(
      field('type', $._type), optional(field('reference', '&')), separated($.declarator), ';',
    )),
    expression_statement: $ => seq(field('value', $._expression), ';'),
    if_statement: $ => prec.right(seq(
      'if', '(', field('condition', $._expression), ')', field('body', $._statement),
      optional(seq('else', field('body', $._statement))),
    )),
    for_statement: $ => seq(
      'for', '(', field('initializer', choice($.local_variables, $.expression_statement, $.empty_statement)),
      optional(field('condition', $._expression)), ';', listOf(field('step', $._expression)), ')',
      field('body', $._statement),
    ),
    foreach_statement: $ => seq(
      choice('foreach', 'for'), '(', separated($.loop_variable), ':', field('value', $._expression), ')',
      field('body', $._statement),
    ),
    loop_variable: $ => seq(field('type', $._type), optional('&'), field('name', $._identifier)),
    while_statement: $ => seq('while', '(', field('condition', $._expression), ')', field('body', $._statement)),
    do_statement: $ => seq(
      'do', field('body', $._statement), 'while', '(', field('condition', $._expression), ')', ';',
    ),
    switch_statement: $ => seq('switch', '(', field('value', $._expression), ')', '{', repeat($.case), '}'),
    case: $ => seq(
      choice(seq('case', field('value', $._expression)), 'default'), ':', repeat(field('body', $._statement)),
    ),
    try_statement: $ => seq('try', field('body', $.block), 'catch', field('body', $.block)),
    return_statement: $ => seq('return', optional(field('value', $._expression)), ';'),
    jump_statement: _ => seq(choice('break', 'continue'), ';'),

    // Expressions. A type is one too, as in `int(x)`, `f(void)` and `int[] = {1, 2}`.

    _expression: $ => choice(
      $._identifier, $.scoped_name, $.primitive_type, $.array_type, $.number, $.string, $.boolean, $.null, $.parenthesized,
      $.initializer_list, $.lambda, $.cast, $.call, $.member, $.index, $.postfix, $.prefix, $.binary,
      $.conditional, $.assignment, alias($.typed_list, $.assignment),
    ),
    parenthesized: $ => seq('(', field('value', $._expression), ')'),
    initializer_list: $ => seq('{', listOf(optional($._expression)), '}'),
    lambda: $ => seq('function', field('parameters', $.parameter_list), field('body', $.block)),
    cast: $ => seq('cast', '<', field('type', $._type), '>', '(', field('value', $._expression), ')'),
    // A template is only ever called or given a list, or else `a < b >> c` could be `a<b> > c`.
    call: $ => prec(POSTFIX, seq(
      field('callee', choice($._expression, $.template_name, alias($.template_method, $.member))),
      field('arguments', $.argument_list),
    )),
    typed_list: $ => seq(field('left', $.template_name), field('operator', '='), field('right', $.initializer_list)),
    argument_list: $ => seq('(', optional(seq(separated($._argument), optional(','))), ')'),
    _argument: $ => choice($._expression, $.named_argument),
    named_argument: $ => seq(field('name', $._identifier), ':', field('value', $._expression)),
    member: $ => prec(POSTFIX, seq(field('object', $._expression), '.', field('name', $._member_name))),
    template_method: $ => prec(POSTFIX, seq(
      field('object', $._expression), '.', field('name', alias($.member_template, $.template_name)),
    )),
    _member_name: $ => choice($._identifier, alias($.member_of_base, $.scoped_name)),
    member_template: $ => seq(field('name', $._identifier), field('arguments', $.template_arguments)),
    member_of_base: $ => seq(field('scope', $._identifier), '::', field('name', $._identifier)),
    index: $ => prec(POSTFIX, seq(field('object', $._expression), field('arguments', $.index_list))),
    index_list: $ => seq('[', separated($._argument), ']'),
    postfix: $ => prec(POSTFIX, seq(field('value', $._expression), field('operator', choice('++', '--')))),
    prefix: $ => prec(PREFIX, seq(
      field('operator', choice('-', '+', '!', 'not', '~', '++', '--', '@')), field('value', $._expression),
    )),
    binary: $ => choice(...BINARY_OPERATORS.map((operators, level) => prec.left(LOOSEST_BINARY + level, seq(
      field('left', $._expression), field('operator', oneOf(operators)), field('right', $._expression),
    )))),
    // The last arm takes an assignment whole: `c ? a : b = 1` assigns to `b` only.
    conditional: $ => prec.right(ASSIGNMENT, seq(
      field('condition', $._expression), '?', field('left', $._expression), ':', field('right', $._expression),
    )),
    assignment: $ => prec.right(ASSIGNMENT, seq(
      field('left', $._expression), field('operator', choice(...ASSIGNMENT_OPERATORS)), field('right', $._expression),
    )),

    // Tokens

    boolean: _ => choice('true', 'false'),
    null: _ => 'null',
    number: _ => token(choice(
      /0[xX][0-9a-fA-F]('?[0-9a-fA-F])*/,
      seq(/0[bBoOdD]/, optional(digits)),
      seq(choice(seq(digits, optional(seq('.', optional(digits)))), seq('.', digits)), optional(exponent), /[fF]?/),
    )),
    string: $ => repeat1($._string_piece),
    _string_piece: _ => token(choice(
      /"""([^"]|"[^"]|""[^"])*"""/,
      /[nf]?"([^"\\]|\\(.|\r?\n))*"/,
      /'([^'\\\n]|\\.)*'/,
    )),
    // This never matches. Its first token lets error recovery pass such a string once, not once for each `\"` in it.
    _unclosed_string: _ => seq(token(choice(/"([^"\\]|\\(.|\r?\n))*/, /'([^'\\\n]|\\.)*/)), token.immediate('"')),
    identifier: _ => /[A-Za-z_\u00A1-\uFEFE][A-Za-z0-9_\u00A1-\uFEFE]*/,
    // The compiler lets a block comment run to the end of the file.
    comment: _ => token(choice(/\/\/[^\n]*/, /\/\*([^*]|\*+[^*\/])*\**\/?/)),
    // A trailing comment is left out, since it may run over several lines.
    directive: _ => token(/#([^\n"\/\\]|"[^"\n]*"|\/[^\n*\/]|\\\r?\n|\\)*/),
  },
});
